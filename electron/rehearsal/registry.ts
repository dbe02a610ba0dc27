/** A loopback registry that answers as Pelican 7.27 does, quirks included. */
import { generateKeyPairSync, randomBytes, sign, verify } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text as readText } from 'node:stream/consumers';
import * as z from 'zod';
import { tryParseJson } from '../../shared/json';
import { type Jwk, jwksSchema, thumbprintOf } from '../../shared/jwk';
import { LIMITS } from '../../shared/limits';
import {
  DISCOVERY_PATH,
  namespaceIssuer,
  parsePrefix,
  prefixFault,
  REGISTRY_API,
} from '../../shared/profiles/target';
import { publicKeyObject } from '../keys/key-pairs';

export interface Answer {
  status: number;
  body: unknown;
}

const field = z.string().default('');
const requestSchema = z.object({
  ...{ client_nonce: field, client_payload: field, client_signature: field },
  ...{ server_nonce: field, server_payload: field, server_signature: field },
  ...{
    prefix: field,
    site_name: field,
    identity_required: field,
    matched_key_id: field,
    key_update_authz_signature: field,
  },
  prefixes: z.array(z.string()).default([]),
  pubkey: z.unknown().optional(),
  all_pubkeys: z.unknown().optional(),
});
type Request = z.infer<typeof requestSchema>;

const JWKS_PATH = '/.well-known/issuer.jwks';
const refuse = (status: number, msg: string): Answer => ({ status, body: { status: 'error', msg } });
const say = (status: number, message: string): Answer => ({ status, body: { message } });
const broke = (cause: string): Answer =>
  refuse(500, `Server encountered an error during key-sign challenge: ${cause}`);
const notFound = (prefix: string): string => `registration with prefix "${prefix}" not found in database`;
const keysIn = (value: unknown): Jwk[] =>
  (jwksSchema.safeParse(value).data ?? jwksSchema.safeParse({ keys: [value] }).data)?.keys ?? [];

function proves(jwk: Jwk, request: Request, signature: string): boolean {
  const payload = Buffer.from(request.client_nonce + request.server_nonce);
  return verify('sha256', payload, publicKeyObject(jwk), Buffer.from(signature, 'hex'));
}

export class EmbeddedRegistry {
  readonly namespaces = new Map<string, { keys: Jwk[]; approved: boolean }>();
  /** Where the registry is reached. `listen` sets it. */
  url = '';
  requireApproval = false;
  private readonly key = generateKeyPairSync('ec', { namedCurve: 'P-256' });

  readonly listener: RequestListener = (request, response) => {
    void this.receive(request)
      .catch((): Answer => ({ status: 500, body: '' }))
      .then(({ status, body }) => {
        const plain = typeof body === 'string';
        response.writeHead(status, {
          'content-type': plain ? 'text/plain' : 'application/json; charset=utf-8',
        });
        response.end(plain ? body : JSON.stringify(body));
      });
  };

  /** Listens on loopback, and returns the function that stops it. */
  async listen(port = 0): Promise<() => void> {
    const server = createServer(this.listener).listen(port, '127.0.0.1');
    await once(server, 'listening');
    this.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    return () => {
      server.close();
      server.closeAllConnections();
    };
  }

  private async receive(request: IncomingMessage): Promise<Answer> {
    if (Number(request.headers['content-length']) > LIMITS.inputBytes)
      return refuse(413, 'Request too large');
    const path = decodeURIComponent(new URL(request.url ?? '/', this.url).pathname);
    return this.answer(request.method ?? 'GET', path, tryParseJson(await readText(request), 'The request'));
  }

  answer(method: string, path: string, json: unknown): Answer {
    if (!path.startsWith(REGISTRY_API)) return { status: 404, body: '404 page not found' };
    const route = path.slice(REGISTRY_API.length);
    if (method === 'GET') return this.serve(route);
    const request = requestSchema.safeParse(json).data;
    if (!request) return refuse(400, 'Bad Request');
    if (route === '/checkNamespaceExists') return this.checkExists(request);
    if (route !== '' && route !== '/updateNamespacesPubKey')
      return { status: 405, body: '405 method not allowed' };
    if (!request.client_nonce)
      return refuse(400, 'Bad request for key-sign challenge: Key sign challenge is missing parameters');

    const { client_payload, client_signature, server_nonce, server_payload, server_signature } = request;
    if (![client_payload, client_signature, server_nonce, server_payload, server_signature].every(Boolean)) {
      return this.start(request, route !== '');
    }
    const [prover] = keysIn(request.pubkey);
    if (!prover) return refuse(400, 'Bad request for key-sign challenge: public key is empty');
    if (prover.kty !== 'EC') return { status: 500, body: '' };
    const client = proves(prover, request, client_signature);
    const server = verify(
      'sha256',
      Buffer.from(server_payload, 'hex'),
      this.key.publicKey,
      Buffer.from(server_signature, 'hex'),
    );
    if (!client || !server || (route !== '' && request.prefixes.length === 0)) {
      return broke(
        `Unable to verify the client's public key, or an encountered an error with its own: server verified:${server}, client verified:${client}`,
      );
    }
    return route === '' ? this.register(request, prover) : this.update(request);
  }

  private serve(route: string): Answer {
    const suffix = [DISCOVERY_PATH, JWKS_PATH].find((each) => route.endsWith(each));
    const prefix = suffix ? route.slice(0, -suffix.length) : route;
    const namespace = this.namespaces.get(prefix);
    if (!namespace || !suffix) {
      const missing = refuse(404, `namespace prefix '${prefix}', was not found`);
      // Pelican writes two JSON objects here, one after the other.
      return suffix === DISCOVERY_PATH
        ? { status: 404, body: JSON.stringify(missing.body).repeat(2) }
        : missing;
    }
    if (suffix === DISCOVERY_PATH)
      return { status: 200, body: { jwks_uri: namespaceIssuer(this.url, prefix) + JWKS_PATH } };
    if (!namespace.approved)
      return refuse(403, 'The namespace has not been approved by a federation administrator');
    return { status: 200, body: { keys: namespace.keys } };
  }

  private checkExists({ prefix, pubkey }: Request): Answer {
    const [jwk] = keysIn(typeof pubkey === 'string' ? tryParseJson(pubkey, 'The key') : undefined);
    if (!jwk) return refuse(400, 'pubkey is required');
    const keys = this.namespaces.get(prefix)?.keys;
    const matches =
      keys?.some((key) => key.kid === jwk.kid && thumbprintOf(key) === thumbprintOf(jwk)) ?? false;
    return {
      status: 200,
      body: { prefix_exists: keys !== undefined, key_match: matches, message: '', error: '' },
    };
  }

  /** The server signs the client's nonce alone, and keeps no record of either. */
  private start({ client_nonce, prefixes }: Request, updating: boolean): Answer {
    const unknown = updating ? prefixes.find((prefix) => !this.namespaces.has(prefix)) : undefined;
    if (unknown !== undefined)
      return broke(`Server encountered an error retrieving namespace ${unknown}: ${notFound(unknown)}`);
    const payload = Buffer.from(client_nonce);
    const stored = prefixes.map(
      (prefix) => [prefix, JSON.stringify({ keys: this.namespaces.get(prefix)?.keys })] as const,
    );
    const body = {
      client_nonce,
      server_nonce: randomBytes(32).toString('hex'),
      server_payload: payload.toString('hex'),
      server_signature: sign('sha256', payload, this.key.privateKey).toString('hex'),
      ...(updating && { registered_keys: Object.fromEntries(stored) }),
    };
    return { status: 200, body };
  }

  private register(request: Request, prover: Jwk): Answer {
    if (prefixFault(request.prefix)) {
      return refuse(
        400,
        `Bad request for key-sign challenge: requested namespace ${request.prefix} failed validation`,
      );
    }
    const prefix = parsePrefix(request.prefix);
    if (this.namespaces.has(prefix))
      return say(200, `The prefix ${prefix} is already registered -- nothing else to do!`);
    const relatives = [...this.namespaces].filter(
      ([other]) => prefix.startsWith(`${other}/`) || other.startsWith(`${prefix}/`),
    );
    if (
      relatives.length > 0 &&
      !relatives.some(([, { keys }]) => keys.some((key) => thumbprintOf(key) === thumbprintOf(prover)))
    ) {
      return refuse(
        403,
        "You don't have permission to register the prefix: Cannot register a namespace that is suffixed or prefixed by an already-registered namespace unless the incoming public key matches a registered key",
      );
    }
    if (!request.site_name)
      return broke(`Failed to add the prefix "${prefix}" to the database: Site Name is required`);
    this.namespaces.set(prefix, { keys: keysIn(request.pubkey), approved: !this.requireApproval });
    return say(201, `Prefix ${prefix} successfully registered`);
  }

  /** Only the first prefix is looked at, and nothing stops a set that locks its owner out. */
  private update(request: Request): Answer {
    const [prefix = ''] = request.prefixes;
    const namespace = this.namespaces.get(prefix);
    if (!namespace)
      return broke(`Server encountered an error getting existing namespace to update: ${notFound(prefix)}`);
    const denied = (cause: string): Answer =>
      refuse(
        403,
        `You don't have permission to update the registered public key of the prefix: The client that tries to update prefix '${prefix}' cannot be authorized because it ${cause}`,
      );
    const matched = namespace.keys.find((key) => (key.kid ?? '') === request.matched_key_id);
    if (!matched)
      return denied("doesn't contain any public key matching the existing namespace's public key in db");
    if (matched.kty !== 'EC') return broke('failed to generate the raw key from the matched key');
    if (!proves(matched, request, request.key_update_authz_signature))
      return denied('fails to pass the proof of possession verification');
    const keys = jwksSchema.safeParse(request.all_pubkeys).data?.keys;
    if (!keys) return broke("Failed to parse the client's public key(s) as JWKS");
    const held = namespace.keys.map(thumbprintOf);
    if (keys.length === held.length && keys.every((key) => held.includes(thumbprintOf(key)))) {
      return say(200, `The public key of prefix ${prefix} hasn't changed -- nothing to update!`);
    }
    namespace.keys = keys;
    return say(200, `Updated the public key of namespace ${prefix}:`);
  }
}
