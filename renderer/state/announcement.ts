import type { Done } from '../../shared/results';
import { createStore } from './store';

/** What the last action did. It stays until it is dismissed or the screen changes, since its notes may matter. */
export const announcement = createStore<Done | null>(null);

export function announce(done: Done | null): void {
  announcement.set(done);
}
