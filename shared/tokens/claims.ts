/** A token's times and audience. */
import { formatTime, type Instant, MINUTE, roughly } from '../time';
import { listed, shown } from './compact';
import { fail, type Judgement, type Members, pass, skip, warn } from './report';

/** What Pelican allows. */
export const DEFAULT_SKEW = MINUTE;
export const WLCG_ANY = 'https://wlcg.cern.ch/jwt/v1/any';
export const SCITOKENS_ANY = 'ANY';

const YEAR_9000 = 221_845_392_000;

export const isSeconds = (value: unknown): value is number =>
  typeof value === 'number' && value >= 0 && value < YEAR_9000;
export const instantOf = (seconds: number): Instant => new Date(seconds * 1000).toISOString();
export const secondsOf = (instant: Instant): number => Date.parse(instant) / 1000;

const notATime = (name: string, value: unknown): Judgement =>
  fail(`Its ${name} is ${shown(value)}, not a number of seconds since 1970.`);

export function judgeExpiry({ exp }: Members, now: number, skew: number): Judgement {
  if (exp === undefined)
    return fail('It has no exp, so it would be valid for ever. Use a token that expires.');
  if (!isSeconds(exp)) return notATime('exp', exp);
  const time = formatTime(instantOf(exp));
  if (now < exp) return pass(`It expires at ${time}, in ${roughly(exp - now)}.`);
  const expired = `It expired at ${time}, ${roughly(now - exp)} ago`;
  return now < exp + skew
    ? warn(`${expired}, within the ${roughly(skew)} allowed for clocks.`)
    : fail(`${expired}. Get a new token, or check this machine's clock.`);
}

export function judgeStart(claims: Members, now: number, skew: number): Judgement {
  for (const name of ['nbf', 'iat']) {
    const time = claims[name];
    if (time === undefined) continue;
    if (!isSeconds(time)) return notATime(name, time);
    if (time > now + skew) {
      return fail(
        `It is not yet valid: its ${name} is ${formatTime(instantOf(time))}, ${roughly(time - now)} ahead. Check this machine's clock and the issuer's.`,
      );
    }
  }
  return pass('It is not dated ahead.');
}

/** The token must be meant for one of `accepted`. */
export function judgeAudience(claims: Members, accepted: readonly string[]): Judgement {
  const audiences: unknown[] = Array.isArray(claims.aud)
    ? claims.aud
    : claims.aud === undefined
      ? []
      : [claims.aud];
  if (accepted.length === 0) return skip(`No audience was asked for. Its own: ${listed(audiences)}.`);
  const match = accepted.find((audience) => audiences.includes(audience));
  if (match !== undefined) return pass(`It is meant for ${shown(match)}.`);
  const sciToken = typeof claims.ver === 'string' && claims.ver.startsWith('scitoken:');
  if (audiences.includes(WLCG_ANY) || (sciToken && audiences.includes(SCITOKENS_ANY)))
    return pass('It is meant for any audience.');
  return fail(`It is not meant for ${listed(accepted)}. Its audiences: ${listed(audiences)}.`);
}
