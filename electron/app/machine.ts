import { once } from 'node:events';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { type Machine, thisMachine } from '../machine';
import type { PassphraseJob } from './passphrase-worker';

async function inWorker<T>(workerData: PassphraseJob): Promise<T> {
  const [result] = (await once(
    new Worker(join(__dirname, 'passphrase-worker.js'), { workerData }),
    'message',
  )) as [T];
  return result;
}

/** This machine, with scrypt on another thread so that unlocking never freezes the window. */
export const appMachine: Machine = {
  ...thisMachine,
  passphrases: {
    wrap: (text, passphrase) => inWorker({ text, passphrase }),
    unwrap: (file, passphrase) => inWorker({ file, passphrase }),
  },
};
