import { type KeyboardEvent, type ReactNode, useRef, useState } from 'react';
import { api } from '../../api';
import { Form } from '../../components/Form';
import { useQuery } from '../../state/requests';

const WORD_COUNT = 20;
const blank = (): string[] => Array<string>(WORD_COUNT).fill('');

interface ShareEntryProps {
  submit: string;
  buttons?: ReactNode;
  onShare: (share: string) => Promise<unknown>;
}

/** A share, word by word. Four letters settle a word; Space, Enter or Tab completes it and moves on. */
export function ShareEntry({ submit, buttons, onShare }: ShareEntryProps): ReactNode {
  const { data: list = [] } = useQuery(() => api.shareWords({}));
  const [words, setWords] = useState(blank);
  const [current, setCurrent] = useState(0);
  const grid = useRef<HTMLOListElement>(null);

  const candidates = (start: string): string[] =>
    start ? list.filter((word) => word.startsWith(start)) : [];
  const completed = (start: string): string => {
    const [only, ...others] = candidates(start);
    return only !== undefined && others.length === 0 ? only : start;
  };
  const focus = (index: number): void =>
    grid.current?.querySelectorAll('input')[Math.min(index, WORD_COUNT - 1)]?.focus();

  /** Text with spaces in it, typed or pasted, spills into the following words. */
  const change = (index: number, text: string): void => {
    const parts = text
      .toLowerCase()
      .replace(/^[^a-z]+/, '')
      .split(/[^a-z]+/);
    const entered = parts.map((part, position) => (position < parts.length - 1 ? completed(part) : part));
    setWords((before) =>
      before.map((word, position) =>
        entered[position - index] || position === index ? (entered[position - index] ?? '') : word,
      ),
    );
    if (parts.length > 1) focus(index + parts.length - 1);
  };
  const advance = (event: KeyboardEvent, index: number): void => {
    if (event.key !== 'Enter' || index === WORD_COUNT - 1) return;
    event.preventDefault();
    focus(index + 1);
  };
  const send = async (): Promise<void> => {
    await onShare(words.map(completed).join(' '));
    setWords(blank());
    focus(0);
  };

  const typed = words[current] ?? '';
  const suggestions = candidates(typed);
  return (
    <Form submit={submit} buttons={buttons} onSubmit={send}>
      <ol className="share" ref={grid}>
        {words.map((word, index) => (
          <li key={index}>
            <input
              aria-label={`Word ${index + 1}`}
              aria-invalid={word !== '' && candidates(word).length === 0}
              autoComplete="off"
              autoFocus={index === 0}
              value={word}
              onFocus={() => setCurrent(index)}
              onChange={({ target }) => change(index, target.value)}
              onBlur={() => setWords((before) => before.map(completed))}
              onKeyDown={(event) => advance(event, index)}
            />
          </li>
        ))}
      </ol>
      <small role="status">
        {typed
          ? suggestions.slice(0, 8).join(', ') || 'No share word starts like that.'
          : 'Type the first four letters of each word, then Space.'}
      </small>
    </Form>
  );
}
