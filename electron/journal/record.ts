/** The printable record of a ceremony, for the officer and witnesses to sign. */
import { checkWords } from '../../shared/digest';
import { thumbprintOf } from '../../shared/jwk';
import { orderedKeys } from '../../shared/keyset/keys';
import { addressOf, locationsOf } from '../../shared/profiles/target';
import { formatTime, parseTime } from '../../shared/time';
import { headOf, type JournalEntry } from '../../shared/vault/journal';
import type { Vault } from '../vault/vault';
import { html, page, table } from './html';

/** Everything since the ceremony before the last one ended, so that one record after another misses nothing. */
function lastCeremony(entries: JournalEntry[]): JournalEntry[] {
  const signings = entries.filter(({ action }) => action === 'bundle.sign');
  const [last, previous] = [signings.at(-1)?.seq ?? 0, signings.at(-2)?.seq ?? 0];
  const receipt = entries.find(
    ({ action, seq }) => previous && action === 'receipt.accept' && seq > previous && seq < last,
  );
  return entries.filter(({ seq }) => seq > (receipt?.seq ?? previous));
}

export function ceremonyRecord(vault: Vault, name: string, since?: string): string {
  const draft = vault.draft();
  const set = draft.set(name);
  const { journal } = draft.state;
  const related = journal.filter((entry) => entry.set === set.name || entry.action === 'clock.confirm');
  const from = since === undefined ? undefined : parseTime(since);
  const steps = from === undefined ? lastCeremony(related) : related.filter(({ at }) => at >= from);
  const overrides = steps.flatMap(({ seq, override }) => (override ? { seq, ...override } : []));
  const custodians = [...new Set(steps.flatMap(({ participants }) => participants ?? []))];
  const head = headOf(journal);

  return page(
    `Ceremony record: ${set.name}`,
    html`<h1>Ceremony record: ${set.name}</h1>
      ${table(
        [],
        [
          ['Published at', [...new Set([addressOf(set.target), ...locationsOf(set.target)])].join(', ')],
          ['Authority key', html`<code>${thumbprintOf(set.authority)}</code>`],
          ['Vault opened by', [...new Set(steps.map(({ openedBy }) => openedBy))].join(', ')],
          ['Participants', custodians.join(', ') || 'as signed below'],
          ['Journal head', html`entry ${head.seq}, <code>${head.hash}</code>`],
          ['Printed', formatTime(draft.now)],
        ],
      )}
      <h2>Steps</h2>
      ${table(
        ['Entry', 'Time', 'Step', 'Check words'],
        steps.map(({ seq, at, summary, document }) => [
          seq,
          html`<time>${formatTime(at)}</time>`,
          summary,
          document ? checkWords(document).join(' ') : '',
        ]),
      )}
      <h2>Overrides</h2>
      ${
        overrides.length === 0
          ? html`<p>No gate was passed early.</p>`
          : table(
              ['Entry', 'Gate', 'Earliest safe time', 'Reason'],
              overrides.map(({ seq, gate, earliest, reason }) => [
                seq,
                gate,
                earliest ? formatTime(earliest) : 'wait not begun',
                reason,
              ]),
            )
      }
      <h2>Keys</h2>
      ${table(
        ['Kid', 'Algorithm', 'State', 'Label'],
        orderedKeys(set).map(({ kid, alg, state, label }) => [html`<code>${kid}</code>`, alg, state, label]),
      )}
      <section class="signatures">
        <h2>Signatures</h2>
        ${table(
          ['Role', 'Name', 'Signature', 'Date'],
          [['Officer', ''], ['Witness', ''], ...custodians.map((custodian) => ['Custodian', custodian])].map(
            (row) => [...row, '', ''],
          ),
        )}
      </section>`,
  );
}
