import type { ReactNode } from 'react';
import { createPortal } from 'react-dom';

/** Unseen on screen. While it is mounted, `window.print()` prints it and nothing else. */
export function Printable({ children }: { children: ReactNode }): ReactNode {
  return createPortal(<div className="printable">{children}</div>, document.body);
}
