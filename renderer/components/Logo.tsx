import type { ReactNode } from 'react';

/** A keyhole inside a turning ring. */
export function Logo(): ReactNode {
  return (
    <svg className="logo" viewBox="0 0 64 64" aria-hidden>
      <rect width="64" height="64" rx="14" fill="#14524f" />
      <path
        d="M49.3 22A20 20 0 1 0 52 32"
        fill="none"
        stroke="#e9c46a"
        strokeWidth="4"
        strokeLinecap="round"
      />
      <path d="M53.5 15.5 53 26.5 43 21.5z" fill="#e9c46a" />
      <path d="M32 21a6.5 6.5 0 0 0-3.2 12.2L27 43h10l-1.8-9.8A6.5 6.5 0 0 0 32 21z" fill="#fff" />
    </svg>
  );
}
