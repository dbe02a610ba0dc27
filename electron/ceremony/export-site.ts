import { publicationsOf } from '../../shared/keyset/publication';
import type { Done } from '../../shared/results';
import { plural } from '../../shared/text';
import { writeSite } from '../storage/site-folder';
import type { Vault } from '../vault/vault';

/** Writes the files that `submit --site` would, straight from the workstation. */
export function exportSite(vault: Vault, name: string, folder: string): Promise<Done & { files: string[] }> {
  return vault.change(async (draft) => {
    const set = draft.setForSigning(name);
    const files = await writeSite(vault.machine.files, folder, publicationsOf(set));
    const done = draft.put(set, {
      action: 'site.export',
      summary: `Exported the key set as a static site of ${plural(files.length, 'file')}.`,
    });
    return { ...done, files, notes: ['No key counts as published until a challenge shows it live.'] };
  });
}
