import type { ReactNode } from 'react';
import { printable } from '../../shared/text';

/** A long kid, with the brackets and stop around it, which must not be left on a line of their own. */
const KID = /(\(?)(?<![\w/-])([\w-]{43})(?![\w/-])(\)?[.,:]?)/;

/** A sentence from main, with each long kid cut to its start on screen. The whole kid stays there to copy or hover over. */
export function Prose({ children: text }: { children: string }): ReactNode {
  return printable(text)
    .split(KID)
    .map((part, index, parts) => {
      if (index % 4 === 0) return part;
      return (
        index % 4 === 2 && (
          <span key={index} className="kid-in-prose">
            {parts[index - 1]}
            <code className="short-kid" title={part}>
              {part}
            </code>
            {parts[index + 1]}
          </span>
        )
      );
    });
}
