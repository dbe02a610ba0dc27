/** What verifying a token tells its user. It imports no library, so the renderer may use it. */
import { KeyriteError } from '../errors';

export const CHECK_NAMES = [
  'format',
  'algorithm',
  'header',
  'issuer',
  'tenant',
  'discovery',
  'key',
  'signature',
  'expiry',
  'start',
  'audience',
  'scope',
  'policy',
] as const;
export type CheckName = (typeof CHECK_NAMES)[number];

/** Only `fail` rejects a token. `skip` is a check that was not asked for, or that an earlier failure prevents. */
export interface Judgement {
  verdict: 'pass' | 'warn' | 'fail' | 'skip';
  reason: string;
}

export interface Check extends Judgement {
  name: CheckName;
}

export const pass = (reason: string): Judgement => ({ verdict: 'pass', reason });
export const warn = (reason: string): Judgement => ({ verdict: 'warn', reason });
export const fail = (reason: string): Judgement => ({ verdict: 'fail', reason });
export const skip = (reason: string): Judgement => ({ verdict: 'skip', reason });

export type Members = Record<string, unknown>;

export interface Signer {
  kid: string | null;
  thumbprint: string;
  alg: string;
}

export interface TokenReport {
  valid: boolean;
  /** Every check, always in the order of `CHECK_NAMES`. */
  checks: Check[];
  /** The key whose signature verified, even if another check failed. */
  key: Signer | null;
  /** As the token states them: true only if it is valid. */
  header: Members | null;
  claims: Members | null;
}

/** Where a request may carry its token. */
export const TOKEN_SOURCES = ['header', 'authz', 'cookie'] as const;
export type TokenSource = (typeof TOKEN_SOURCES)[number];

const NOT_REACHED = skip('Not checked, because of a failure above.');

export function reportOf(
  judged: Partial<Record<CheckName, Judgement>>,
  { key = null, header = null, claims = null }: Partial<Pick<TokenReport, 'key' | 'header' | 'claims'>> = {},
): TokenReport {
  const checks = CHECK_NAMES.map((name): Check => {
    const { verdict, reason } = judged[name] ?? NOT_REACHED;
    return { name, verdict, reason };
  });
  return {
    valid: key !== null && checks.every(({ verdict }) => verdict !== 'fail'),
    checks,
    key,
    header,
    claims,
  };
}

export function failedChecks({ checks }: TokenReport): Check[] {
  return checks.filter(({ verdict }) => verdict === 'fail');
}

/** A report on a token that is not valid, as an error with the whole report for its details. */
export function rejection(report: TokenReport): KeyriteError {
  const reasons = failedChecks(report).map(({ reason }) => reason);
  return new KeyriteError('token-rejected', `The token is rejected. ${reasons.join(' ')}`, { ...report });
}
