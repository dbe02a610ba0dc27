import type { ReactNode } from 'react';
import { printable } from '../../shared/text';

/** A sentence from main, with each long kid cut to its start on screen. The whole kid stays there to copy or hover over. */
export function Prose({ children: text }: { children: string }): ReactNode {
  return printable(text)
    .split(/(?<![\w/-])([\w-]{43})(?![\w/-])/)
    .map((part, index) =>
      index % 2 === 0 ? (
        part
      ) : (
        <code key={index} className="short-kid" title={part}>
          {part}
        </code>
      ),
    );
}
