import type { Taken } from '../../../shared/api/shell';
import { api } from '../../api';

/** The clipboard's screenshot, or else its text. */
export async function takePasted(): Promise<Taken> {
  return (await api.takeClipboardPicture({})) ?? api.takeClipboard({});
}
