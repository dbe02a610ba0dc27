/** A checklist to print before a visit, for someone who has forgotten the last one. */
import { formatTime } from '../../shared/time';
import { headOf } from '../../shared/vault/journal';
import type { VisitScript } from '../../shared/visit/views';
import type { Vault } from '../vault/vault';
import { html, list, type Markup, page } from './html';

const BLANKS = html`<span class="blanks">${Array.from({ length: 6 }, () => html`<i></i>`)}</span>`;

const orRun = (text: string, command: string): Markup => html`${text}<br /><code>${command}</code>`;

function stops(hosts: string[]): [heading: string, steps: (string | Markup)[]][] {
  const install = (host: string): Markup =>
    orRun(
      `${host}: under Signing host, install the pouch. Restart the issuer if it says so, and take the receipt to the courier.`,
      'keyrite install out --out receipt',
    );
  return [
    [
      'Before you start',
      [
        "Have the vault's passphrase or its custodians, a witness, a stick for the pouch (or a camera), and another for the backup.",
        "Check the workstation's clock against one that you trust.",
        'On any host that is new, or whose keys were changed by other hands, make a report under Signing host.',
      ],
    ],
    [
      'On the courier',
      [
        orRun(
          "Under Courier, add the hosts' reports and receipts, collect, and save the pouch.",
          'keyrite collect [REPORT or RECEIPT…] --out in',
        ),
        html`Write down its check words: ${BLANKS}`,
      ],
    ],
    [
      'On the workstation',
      [
        orRun('Unlock the vault, and give it the pouch.', 'keyrite visit in --out out'),
        'Compare its check words with those above. If one differs, stop.',
        'Read the plan, and compare it with what this script expects.',
        'The witness confirms each change in the review. Then sign.',
        html`Save the outgoing pouch, and write down its check words: ${BLANKS}`,
        'Back up the vault, print and sign the record, and lock the vault.',
      ],
    ],
    [
      'Afterwards, unless the record gives another order',
      [
        orRun('Courier: compare the check words, and submit the pouch.', 'keyrite submit out'),
        ...(hosts.length > 0 ? hosts : ['Each signing host']).map(install),
        orRun(
          'Courier, when every host has restarted: choose Watch now, unless a timer watches.',
          'keyrite watch',
        ),
        'Put the date of the next visit in the calendar.',
      ],
    ],
  ];
}

export function visitScriptHtml(vault: Vault, { now, sets, hosts }: VisitScript): string {
  const expected = sets.map(({ name, steps, waits }) => {
    const lines = [...steps, ...waits.map((text) => `Waiting: ${text}`)];
    return html`<h3>${name}</h3>
      ${lines.length > 0 ? list(lines) : html`<p>Nothing is due.</p>`}`;
  });
  return page(
    { title: 'Script for the next visit', vault: vault.path, head: headOf(vault.state.journal) },
    html`${stops(hosts).map(
        ([heading, steps]) =>
          html`<h2>${heading}</h2>
            ${list(steps, 'to-do')}`,
      )}
      <h2>What to expect</h2>
      <p>From what the vault knew at ${formatTime(now)}. What the pouch shows may change it.</p>
      ${expected.length > 0 ? expected : html`<p>The vault has no key set. The visit offers to adopt each one that a host reports.</p>`}`,
  );
}
