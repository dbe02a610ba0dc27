/** The route is the URL's fragment. It survives the reload that locking causes, so work resumes where it was. */
import { announce } from './announcement';
import { createStore, useStore } from './store';

const read = (): string[] => location.hash.slice(1).split('/').map(decodeURIComponent);
const route = createStore(read());

window.addEventListener('hashchange', () => route.set(read()));

export const hrefOf = (parts: string[]): string => `#${parts.map(encodeURIComponent).join('/')}`;

export function go(...parts: string[]): void {
  announce(null);
  history.pushState(null, '', hrefOf(parts));
  route.set(read());
}

export const useRoute = (): string[] => useStore(route);

window.keyrite.on('navigate', (name) => go(name));
