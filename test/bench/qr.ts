// How many frames a bundle takes, and how long its animation must run when the camera misses 30% of them.
import { pack } from '../../electron/qr/packing';
import { Reception } from '../../electron/qr/reception';
import { Transmission } from '../../electron/qr/transmission';
import { FRAMES_PER_SECOND } from '../../shared/qr/settings';
import { asInput, ceremonyDocuments } from '../qr/documents';

const TRIALS = 1000;
const LOSS = 0.3;
/** The receiver joins anywhere in this many frames, so nearly always after the numbered ones have gone by. */
const JOIN_WITHIN = 300;

const CASES = [
  { name: '1 prefix, 3 ES256 keys', settings: {}, targeted: true },
  { name: '20 prefixes, 3 ES256 keys', settings: { prefixes: 20 } },
  { name: '1 site, 3 RSA-4096 keys', settings: { rsaBits: 4096 } },
];

/** Frames shown, lost ones included, from joining until the document is whole. */
function framesShown(frames) {
  const reception = new Reception();
  const start = Math.floor(Math.random() * JOIN_WITHIN);
  let shown = 0;
  for (; !reception.complete; shown++) if (Math.random() >= LOSS) reception.add(frames[start + shown]);
  return shown;
}

export async function run() {
  const rows = [];
  for (const { name, settings, targeted } of CASES) {
    const { bundle } = await ceremonyDocuments(settings);
    const transmission = Transmission.at('medium', await pack(asInput(bundle)));
    const frames = transmission.frames(2 * JOIN_WITHIN);
    // Two letters are one byte. This counts each frame's header and checksum as well as its fragment.
    const bytes = Math.max(...frames.map((frame) => frame.split('/').at(-1).length / 2));
    const seconds = Array.from({ length: TRIALS }, () => framesShown(frames) / FRAMES_PER_SECOND.usual);
    const mean = seconds.reduce((sum, each) => sum + each) / TRIALS;
    const slow = seconds.sort((a, b) => a - b)[Math.floor(0.95 * TRIALS)];
    const { total, packed } = transmission;
    rows.push(
      {
        name: `QR frames of a bundle: ${name}`,
        value: `${total} of at most ${bytes} bytes (${bundle.text.length} bytes packed to ${packed.bytes.length})`,
        ...(targeted && { target: 'at most 8 of 300 bytes', met: total <= 8 && bytes <= 300 }),
      },
      {
        name: `QR animation at ${FRAMES_PER_SECOND.usual} frames a second, 30% lost: ${name}`,
        value: `${mean.toFixed(2)} s on average, ${slow.toFixed(2)} s at the 95th percentile`,
        ...(targeted && { target: 'within 3 s on average', met: mean <= 3 }),
      },
    );
  }
  return rows;
}
