/** Laying results out as lines of text. */
import type { Outgoing } from '../../shared/documents/payloads';
import type { Done } from '../../shared/results';
import { printable } from '../../shared/text';
import type { Output } from './command';

export function columns(rows: string[][], indent = ''): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = cells.reduce<number[]>(
    (most, row) => row.map((cell, index) => Math.max(cell.length, most[index] ?? 0)),
    [],
  );
  return cells.map((row) =>
    (indent + row.map((cell, index) => cell.padEnd(widths[index] ?? 0)).join('  ')).trimEnd(),
  );
}

export const noteLines = (notes: string[]): string[] => notes.map((note) => `Note: ${note}`);

export function doneOutput<T extends Done>(done: T, ...more: string[]): Output {
  return { json: done, lines: [done.summary, ...more, ...noteLines(done.notes)] };
}

export function writtenLines({ kind, checkWords }: Outgoing, path: string): string[] {
  return [`Wrote the ${kind} to ${path}.`, `Check words: ${checkWords.join(' ')}`];
}
