/** Scopes, whose paths match by whole segment as WLCG and SciTokens have it. */
import { listed } from './compact';
import { fail, type Judgement, type Members, pass, skip } from './report';

export const splitScopes = (text: string): string[] => text.split(/\s+/).filter(Boolean);

/** Entra and Okta call the claim `scp`. */
export function scopesOf({ scope, scp }: Members): string[] {
  return [scope ?? scp].flat().flatMap((value) => (typeof value === 'string' ? splitScopes(value) : []));
}

/** Undefined for a scope with no path, and for a path that could climb out of where it starts. */
function pathScope(scope: string): string[] | undefined {
  const colon = scope.indexOf(':/');
  if (colon < 0 || scope.startsWith('://', colon)) return undefined;
  const segments = scope
    .slice(colon + 1)
    .split('/')
    .filter(Boolean);
  const climbs = segments.some((segment) => /^(\.|%2e){1,2}$|%2f|%5c|\\/i.test(segment));
  return climbs ? undefined : [scope.slice(0, colon), ...segments];
}

/** `read:/a/b` covers `read:/a/b/c`, not `read:/a/bc`. Any other scope covers only itself. */
export function covers(held: string, needed: string): boolean {
  if (held === needed) return true;
  const [above, below] = [pathScope(held), pathScope(needed)];
  return !!above && !!below && above.every((segment, index) => segment === below[index]);
}

export function uncovered(held: readonly string[], needed: readonly string[]): string[] {
  return needed.filter((scope) => !held.some((each) => covers(each, scope)));
}

export function judgeScopes(claims: Members, needed: readonly string[]): Judgement {
  if (needed.length === 0) return skip('No scope was asked for.');
  const held = scopesOf(claims);
  const missing = uncovered(held, needed);
  return missing.length === 0
    ? pass(`It grants ${listed(needed)}.`)
    : fail(`It does not grant ${listed(missing)}. Its scopes: ${listed(held)}.`);
}
