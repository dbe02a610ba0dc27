import type { roleOperations } from '../../../shared/api/roles';
import { fetchChallenge } from '../../courier/challenge';
import { courierStatus, submitBundle } from '../../courier/submit';
import { inspect } from '../../documents/inspect';
import { createHostIdentity } from '../../host/identity';
import { install } from '../../host/install';
import { type HttpOptions, trustRootsIn } from '../../network/http';
import { startPractice } from '../../rehearsal/practice';
import { rehearse } from '../../rehearsal/rehearse';
import { defaultStateFolder } from '../../storage/state-folder';
import { appMachine } from '../machine';
import type { Session } from '../session';
import type { Handlers } from '.';

const stateFolder = defaultStateFolder();
const courier = { machine: appMachine, stateFolder };

let running: Awaited<ReturnType<typeof startPractice>> | undefined;

export async function httpOptions(session: Session, caFile: string | undefined): Promise<HttpOptions> {
  return { extraRoots: caFile === undefined ? undefined : trustRootsIn(await session.input(caFile)) };
}

function stopPractice(): void {
  running?.stop();
  running = undefined;
}

export const handlers: Handlers<typeof roleOperations> = {
  courierStatus: () => courierStatus(courier),

  async fetchChallenge({ card, caFile, trustCard }, session) {
    return fetchChallenge(courier, await session.input(card), {
      ...(await httpOptions(session, caFile)),
      trustCard,
    });
  },

  async submitBundle({ bundle, caFile, siteFolder }, session) {
    const options = { ...(await httpOptions(session, caFile)), siteFolder: session.chosen(siteFolder) };
    return submitBundle(courier, await session.input(bundle), options);
  },

  createHostIdentity: async ({ path }, session) => ({
    recipient: await createHostIdentity(appMachine, session.chosen(path)),
  }),

  async install({ delivery, card, identity, folder, legacyKey, ...settings }, session) {
    const inputs = {
      delivery: await session.input(delivery),
      card: await session.input(card),
      identity: await session.input(identity),
    };
    return install(appMachine, {
      ...inputs,
      ...settings,
      folder: session.chosen(folder),
      legacyKey: session.chosen(legacyKey),
      stateFolder,
    });
  },

  inspect: async ({ input, keyPassphrase }, session) => inspect(await session.input(input), keyPassphrase),

  rehearse: (_, session) => rehearse(appMachine, (step) => session.send('rehearsalStep', step)),
  practice: () => running?.practice ?? null,
  async startPractice({ folder }, session) {
    stopPractice();
    running = await startPractice(appMachine.files, session.chosen(folder));
    return running.practice;
  },
  stopPractice,
};
