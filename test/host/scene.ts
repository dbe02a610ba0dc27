// A host on the real disk, and deliveries written by hand, so that each member can be tried alone.
import { createPrivateKey, createPublicKey, generateKeyPairSync } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { findPouch, makePouch } from '../../electron/documents/pouch';
import { signDocument } from '../../electron/documents/signed';
import { installPouch } from '../../electron/host/install-pouch';
import { makeReport } from '../../electron/host/report';
import { encryptTo, toArmor } from '../../electron/keys/age';
import { softwareSigner } from '../../electron/signers/software';
import { disk } from '../../electron/storage/disk';
import { publicHalf, thumbprintOf } from '../../shared/jwk';
import { PROFILES } from '../../shared/profiles';
import { parseTarget } from '../../shared/profiles/target';
import { scratchFolder } from '../support/cli';
import { carry, payloadOf, testMachine } from '../support/world';

export function newKey(kid, type = 'ec', options = { namedCurve: 'P-256' }) {
  const { privateKey, publicKey } = generateKeyPairSync(type, options);
  const material = privateKey.export({ format: 'jwk' });
  const id = thumbprintOf(material);
  return {
    id,
    jwk: {
      ...material,
      kid: kid ?? id,
      alg: type === 'ec' ? `ES${options.namedCurve.slice(2)}` : 'RS256',
      use: 'sig',
    },
    pem: privateKey.export({ type: 'pkcs8', format: 'pem' }),
    sec1: type === 'ec' ? privateKey.export({ type: 'sec1', format: 'pem' }) : undefined,
    spki: publicKey.export({ type: 'spki', format: 'pem' }),
  };
}

export const signerOf = (pem) => thumbprintOf(createPrivateKey(pem).export({ format: 'jwk' }));
export const keysIn = (pem) =>
  pem
    .match(/-----BEGIN[^]+?-----END[^\n]+/g)
    .map((block) => thumbprintOf(createPublicKey(block).export({ format: 'jwk' })));
export const receiptsIn = ({ receipts }) =>
  findPouch(carry(receipts)).items.map(({ input }) =>
    payloadOf({ text: Buffer.from(input.bytes).toString() }),
  );

export function hostScene(profile, files = {}) {
  const root = scratchFolder();
  const machine = testMachine(disk);
  machine.time = new Date().toISOString();
  const stateFolder = join(root, 'state');
  const folder = join(root, 'keys');
  const target =
    profile === 'pelican'
      ? { registry: 'https://registry.example', prefixes: ['/lab'] }
      : { issuer: 'https://issuer.example' };
  const authorities = {};
  let serial = 0;

  const scene = {
    ...{ root, machine, stateFolder, folder },
    path: (name) => join(folder, name),
    put(name, content, mode = 0o600) {
      mkdirSync(dirname(scene.path(name)), { recursive: true });
      writeFileSync(
        scene.path(name),
        typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
        { mode },
      );
    },
    text: (name) => readFileSync(scene.path(name), 'utf8'),
    json: (name) => JSON.parse(scene.text(name)),
    /** Every file below a folder, with its content. */
    snapshot: (below = folder) =>
      Object.fromEntries(
        (existsSync(below) ? readdirSync(below, { recursive: true }) : [])
          .filter((name) => statSync(join(below, name)).isFile())
          .map((name) => [name, readFileSync(join(below, name), 'latin1')]),
      ),
    async report(request = {}) {
      const made = await makeReport(machine, {
        stateFolder,
        set: 's',
        hostName: 'host-1',
        profile,
        folder,
        target,
        ...request,
      });
      scene.recipient = made.recipient;
      return made;
    },
    /** A card and a delivery. `keys` go with their private halves, the signer first. */
    async entries(
      keys,
      { verifyOnly = [], withdrawn = [], revoked = [], name = 's', authority, ...more } = {},
    ) {
      const signer = softwareSigner((authority ?? (authorities[name] ??= newKey())).jwk);
      const card = await signDocument(
        'card',
        { name, profile, target: parseTarget(profile, target), policy: PROFILES[profile].policy },
        signer,
      );
      const body = {
        ...{
          name,
          profile,
          serial: ++serial,
          at: machine.now(),
          recipient: scene.recipient,
          issuer: 'https://issuer.example',
        },
        keys: keys.map(({ jwk }) => jwk),
        verifyOnly: verifyOnly.map(({ jwk }) => publicHalf(jwk)),
        withdrawn: [...withdrawn, ...revoked].map(({ id }) => id),
        revoked: revoked.map(({ id }) => id),
        signerIsLive: true,
        receiptKey: newKey().jwk,
        ...more,
      };
      const { text } = await signDocument('delivery', body, signer);
      return [
        { set: name, text: card.text },
        { set: name, to: scene.recipient, text: toArmor(await encryptTo(scene.recipient, text)) },
      ];
    },
    pouch: async (keys, more) => carry(makePouch('out', await scene.entries(keys, more))),
    install: (pouch, request = {}) =>
      installPouch(machine, { stateFolder, pouch, trustCard: true, ...request }),
    /** Installs one delivery, and returns its result with its receipt. */
    async deliver(keys, more, request) {
      const installed = await scene.install(await scene.pouch(keys, more), request);
      return { ...installed.sets[0], receipt: receiptsIn(installed)[0] };
    },
  };
  for (const [name, content] of Object.entries(files)) scene.put(name, content);
  return scene;
}
