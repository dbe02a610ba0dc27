/** For a call whose failure only means "no". Its error is dropped, since a library's message may quote a key. */
export function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
