/** The names that main and the preload agree on. */
export const ORIGIN = 'keyrite://app';
export const OPERATION_CHANNEL = 'keyrite:operation';
export const eventChannel = (name: string): string => `keyrite:event:${name}`;
