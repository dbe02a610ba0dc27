import type { Group } from '../command';

export const qr: Group = { commands: {} };
