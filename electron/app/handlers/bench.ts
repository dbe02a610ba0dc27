import type { benchOperations } from '../../../shared/api/bench';
import type { Handlers } from '.';

export const handlers: Handlers<typeof benchOperations> = {};
