import { LoaderCircle, type LucideIcon } from 'lucide-react';
import type { ComponentProps, ReactNode } from 'react';
import { go, hrefOf } from '../state/route';

export type Tone = 'plain' | 'primary' | 'danger' | 'quiet';

interface ButtonProps extends ComponentProps<'button'> {
  tone?: Tone;
  icon?: LucideIcon;
  busy?: boolean;
}

/** A busy button stays enabled, so that it keeps the keyboard's focus. */
export function Button({
  tone = 'plain',
  icon: Icon,
  busy = false,
  children,
  ...rest
}: ButtonProps): ReactNode {
  return (
    <button type="button" className={`button ${tone}`} aria-busy={busy} {...rest}>
      {busy ? <LoaderCircle className="spin" aria-hidden /> : Icon && <Icon aria-hidden />}
      {children}
    </button>
  );
}

export function Link({ to, ...rest }: { to: string[] } & ComponentProps<'a'>): ReactNode {
  return (
    <a
      href={hrefOf(to)}
      onClick={(event) => {
        event.preventDefault();
        go(...to);
      }}
      {...rest}
    />
  );
}
