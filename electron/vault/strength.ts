import { ZxcvbnFactory } from '@zxcvbn-ts/core';
import { adjacencyGraphs, dictionary } from '@zxcvbn-ts/language-common';
import type { Strength } from '../../shared/vault/views';

const estimator = new ZxcvbnFactory({ graphs: adjacencyGraphs, dictionary, maxLength: 64 });

/** Whoever copies a vault can guess offline for as long as they like, so the bar is well above a website's. */
export function passphraseStrength(passphrase: string): Strength {
  const { guessesLog10 } = estimator.check(passphrase, ['keyrite', 'vault', 'pelican', 'kubernetes']);
  if (/^\s|\s$/.test(passphrase)) {
    return {
      level: guessesLog10 >= 11 ? 'fair' : 'weak',
      advice: 'It starts or ends with a space, which counts and is easily forgotten.',
    };
  }
  if (guessesLog10 >= 16) return { level: 'strong', advice: 'Keep it somewhere safe: nobody can reset it.' };
  if (guessesLog10 >= 11)
    return { level: 'fair', advice: 'A determined thief could guess it. Add a word or two.' };
  return {
    level: 'weak',
    advice: 'Anyone who copies the vault could guess it. Use five or six unrelated words.',
  };
}
