import { type KeyboardEvent, type ReactNode, useEffect, useRef } from 'react';
import { TextField } from '../Fields';

/** For a USB scanner, which types each code and then Enter or Tab. */
export function TypedCodes({ onLine }: { onLine: (line: string) => void }): ReactNode {
  const field = useRef<HTMLInputElement>(null);
  useEffect(() => {
    field.current?.focus();
    // A scanner types wherever the focus is, and its Enter would then press a button.
    const redirect = ({ key, ctrlKey, metaKey, altKey }: globalThis.KeyboardEvent): void => {
      if (/^\S$/u.test(key) && !ctrlKey && !metaKey && !altKey) field.current?.focus();
    };
    document.addEventListener('keydown', redirect);
    return () => document.removeEventListener('keydown', redirect);
  }, []);

  const onKeyDown = (event: KeyboardEvent<HTMLInputElement>): void => {
    const { value } = event.currentTarget;
    if (!value.trim() || (event.key !== 'Enter' && event.key !== 'Tab')) return;
    event.preventDefault();
    event.currentTarget.value = '';
    onLine(value);
  };
  return (
    <TextField
      ref={field}
      label="USB scanner"
      hint="Scan each frame; the scanner types it here, then Enter. Pause the sender to step through them."
      onKeyDown={onKeyDown}
    />
  );
}
