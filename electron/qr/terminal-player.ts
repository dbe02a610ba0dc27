/** Plays a transmission in a terminal, black on white whatever its theme, until the operator leaves. */
import { emitKeypressEvents, type Key } from 'node:readline';
import { KeyriteError } from '../../shared/errors';
import { describeFrame, stepFrom } from '../../shared/qr/progress';
import { DENSITIES, type Density, FRAMES_PER_SECOND } from '../../shared/qr/settings';
import { blockLines, modulesOf } from './drawing';
import type { Packed } from './packing';
import { Transmission } from './transmission';

const CAPTION_LINES = 3;
const FEWEST_FRAME_BYTES = 10;
/** Long sequence numbers make a frame longer, so the fit is tried with one that takes days to reach. */
const LATE_FRAME = 9_999_999;

// Colours 16 and 231 are outside the sixteen that themes redefine.
const BLACK_ON_WHITE = '\x1b[38;5;16;48;5;231m';
const ENTER_SCREEN = '\x1b[?1049h\x1b[?25l\x1b[?7l';
const LEAVE_SCREEN = '\x1b[0m\x1b[?7h\x1b[?25h\x1b[?1049l';

interface WindowSize {
  columns: number;
  rows: number;
}

/** The densest transmission, up to `density`, whose frames fit the window whole. */
export function fitted(packed: Packed, density: Density, { columns, rows }: WindowSize): Transmission {
  const fits = (transmission: Transmission): boolean => {
    const lines = blockLines(modulesOf(transmission.frame(LATE_FRAME)));
    return lines.length + CAPTION_LINES <= rows && (lines[0]?.length ?? 0) <= columns;
  };
  const wanted = Transmission.at(density, packed);
  if (fits(wanted)) return wanted;
  for (
    let bytes: number = DENSITIES[density];
    bytes >= FEWEST_FRAME_BYTES;
    bytes = Math.floor(bytes * 0.85)
  ) {
    const smaller = new Transmission(packed, bytes);
    if (fits(smaller)) return smaller;
  }
  throw new KeyriteError(
    'usage',
    `A QR code does not fit a terminal of ${columns} columns and ${rows} rows. Enlarge it, choose a smaller font, or write pictures with --out DIR.`,
  );
}

export async function play(packed: Packed, density: Density, framesPerSecond: number): Promise<void> {
  const { stdin, stdout } = process;
  // A serial console reports no size.
  const size = (): WindowSize => ({ columns: stdout.columns || 80, rows: stdout.rows || 24 });
  let transmission = fitted(packed, density, size());
  let [number, speed, paused] = [1, framesPerSecond, false];
  let timer: NodeJS.Timeout | undefined;

  function show(next: number): void {
    clearTimeout(timer);
    number = next;
    const { total } = transmission;
    const code = blockLines(modulesOf(transmission.frame(number)));
    const lines = [
      ...code.map((line) => `${BLACK_ON_WHITE}${line}\x1b[0m`),
      `Check words of the ${packed.summary.kind}: ${packed.summary.checkWords.join(' ')}`,
      ...(total === 1
        ? ['One still code.', 'q: leave']
        : [
            `${describeFrame(number, total)}, ${paused ? 'paused' : `${speed} a second`}.`,
            'Space: pause   Left, Right: step   +, -: speed   q: leave',
          ]),
    ];
    stdout.write(`\x1b[H${lines.join('\x1b[K\r\n')}\x1b[J`);
    if (total > 1 && !paused) timer = setTimeout(() => show(number + 1), 1000 / speed);
  }

  let leave = (): void => undefined;
  const onKey = (text: string | undefined, { name, ctrl }: Key): void => {
    if (name === 'q' || name === 'escape' || (ctrl && (name === 'c' || name === 'd'))) return leave();
    const step = name === 'right' ? 1 : name === 'left' ? -1 : 0;
    if (step !== 0 || name === 'space') paused = step !== 0 || !paused;
    if (text === '+') speed = Math.min(speed + 1, FRAMES_PER_SECOND.most);
    if (text === '-') speed = Math.max(speed - 1, FRAMES_PER_SECOND.least);
    show(step === 0 ? number : stepFrom(number, step, transmission.total));
  };
  const onResize = (): void => {
    try {
      transmission = fitted(packed, density, size());
      show(1);
    } catch {
      clearTimeout(timer);
      stdout.write('\x1b[HToo small. Enlarge it.\x1b[J');
    }
  };

  const left = new Promise<void>((resolve) => (leave = resolve));
  process.once('SIGINT', leave).once('SIGTERM', leave);
  stdout.on('resize', onResize).write(ENTER_SCREEN);
  if (stdin.isTTY) {
    emitKeypressEvents(stdin);
    stdin.setRawMode(true).on('keypress', onKey);
  }
  try {
    show(1);
    // Without keys or a timer, nothing else would keep the process waiting.
    const waiting = setInterval(() => undefined, 60_000);
    await left;
    clearInterval(waiting);
  } finally {
    clearTimeout(timer);
    if (stdin.isTTY) stdin.off('keypress', onKey).setRawMode(false).pause();
    stdout.off('resize', onResize).write(LEAVE_SCREEN);
  }
}
