import type { qrOperations } from '../../../shared/api/qr';
import type { Handlers } from '.';

export const handlers: Handlers<typeof qrOperations> = {};
