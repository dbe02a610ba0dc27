// The workstation off its happy path. The courier and the origins are played outside the app.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { collectPouch } from '../../electron/courier/collect';
import { submitPouch } from '../../electron/courier/submit-pouch';
import { installPouch } from '../../electron/host/install-pouch';
import { makeReport } from '../../electron/host/report';
import { passphraseCipher } from '../../electron/keys/age';
import { thisMachine } from '../../electron/machine';
import { PRACTICE_PREFIXES, PracticeOrigin } from '../../electron/rehearsal/origin';
import { carry } from '../../electron/rehearsal/other-machines';
import { MemoryDisk } from '../../electron/storage/memory-disk';
import { LIMITS } from '../../shared/limits';
import { expect, PASSPHRASE, test } from './app';
import { setClockAhead } from './counting';

const ONE_TIME = 'words that the origin showed';

async function playOthers(registry, folder) {
  const machine = { ...thisMachine, files: new MemoryDisk(), passphrases: passphraseCipher(10) };
  const courier = { machine, stateFolder: '/courier' };
  const origin = new PracticeOrigin(machine.files, '/origin/keys');
  await origin.firstStart(registry);
  const { report } = await makeReport(machine, {
    ...{ stateFolder: '/host', set: 'lab', hostName: 'origin-1', profile: 'pelican', folder: origin.folder },
    ...{
      target: { registry: registry.url, prefixes: PRACTICE_PREFIXES },
      withKeys: true,
      passphrase: ONE_TIME,
    },
  });
  const waiting = [report];
  let count = 0;
  return {
    async collect() {
      const path = join(folder, `in-${++count}`);
      writeFileSync(
        path,
        (await collectPouch(courier, waiting.splice(0).map(carry), { direct: true })).pouch.text,
      );
      return path;
    },
    async rebuildOrigin() {
      const made = await makeReport(machine, { stateFolder: '/host', set: 'lab', newIdentity: true });
      waiting.push(made.report);
      return made.report.checkWords;
    },
    async carryOut(app, install = true) {
      const path = join(folder, `out-${++count}`);
      await app.save('pouch', path);
      const pouch = { name: path, bytes: readFileSync(path) };
      expect((await submitPouch(courier, pouch, { direct: true })).complete).toBe(true);
      if (install)
        waiting.push(
          (await installPouch(machine, { stateFolder: '/host', pouch, trustCard: true })).receipts,
        );
      return path;
    },
  };
}

test('a visit survives mistakes, locks and replays, and an emergency stays open', async ({
  launch,
  folder,
  registry,
}) => {
  test.slow();
  const others = await playOthers(registry, folder);
  let app = await launch('workstation');
  const vault = await app.createVault();
  const first = await others.collect();
  const text = readFileSync(first, 'utf8');
  const answer = async (passphrase) => {
    await app.field('The courier shows these same six words').check();
    await app.field(/^Passphrase of the report/).fill(passphrase);
    await app.button('Go on to the plan').click();
  };
  const sign = async () => {
    await app.button('Go on to the review').click();
    await app.button('Sign').click();
    await app.heading('Before you leave');
  };

  await test.step('a cut pouch is refused; a large one is taken, and outlasts a restart and a lock', async () => {
    writeFileSync(join(folder, 'cut'), text.slice(0, -200));
    await app.receive('the pouch', join(folder, 'cut'));
    await app.sees('cut short or damaged');
    writeFileSync(join(folder, 'large'), text + '\n'.repeat(LIMITS.inputBytes));
    await app.receive('the pouch', join(folder, 'large'));
    await app.heading('Check who sent this');
    await app.quit();
    app = await launch('workstation');
    await app.button(`Open ${vault}`).click();
    await app.unlock();
    await app.button('Resume the visit').click();
    await answer('not those words');
    await app.sees('That passphrase does not open the report for "lab"');
    await app.field(/^Passphrase of the report/).fill(ONE_TIME);
    await app.button('Go on to the plan').click();
    await app.button('Timing…').click();
    await app.field('Key life').fill('90d');
    await app.button('Plan again').click();
    await app.button('Go on to the review').click();
    await app.button('Lock vault').click();
    await app.unlock();
    await app.sees('The plan has changed since you read it');
    await app.sees('key life 90d');
    await app.button('Timing…').click();
    await expect(app.field('Key life')).toHaveValue('90d');
    await app.button('Cancel').click();
    const waiting = join(app.home, 'profile/visits');
    const kept = () => readdirSync(waiting).map((name) => readFileSync(join(waiting, name), 'latin1'));
    expect(kept().map((file) => file.includes(ONE_TIME))).toEqual([false, false]);
    await sign();
    expect(kept()).toEqual([]);
  });

  await test.step('the same pouch again is not signed again, and nothing due needs no review', async () => {
    const out = await others.carryOut(app);
    await app.goTo('Overview');
    await app.receive('the pouch', first);
    await app.button('Get the same pouch again').click();
    await app.save('pouch', join(folder, 'again'));
    expect(readFileSync(join(folder, 'again'), 'utf8')).toBe(readFileSync(out, 'utf8'));
    await app.goTo('Visit');
    await app.receive('the pouch', await others.collect());
    await app.button('Rotate before the date…').click();
    await app.button('Plan again').click();
    await app.sees(/cannot be activated yet/);
    await app.review('visit-nothing-due');
    await app.button('Record what it shows').click();
    await app.sees('Nothing needs to be carried');
    await app.choose('Back up…', join(folder, 'backup.json'));
    await app.sees('verified it');
  });

  const banner = () => app.page.locator('.banner.emergency');
  await test.step('an emergency is red everywhere, resumes, and seals nothing to a breached host', async () => {
    await app.goTo('lab');
    await app.button('Emergency').click();
    await expect(app.field('The compromised key')).toHaveValue('');
    await app.field('The compromised key').selectOption({ index: 1 });
    await app.field('Was origin-1 broken into?').selectOption('yes');
    await app.field('What happened').fill('The origin was <b>broken into</b>');
    await app.review('emergency-revoke');
    await app.button('Revoke for good').click();
    await app.heading('What to do, in this order');
    await app.button('Lock vault').click();
    await app.unlock();
    await expect(app.page.locator('.tasks > li').first()).toContainText('Stop the origin');
    await expect(app.page.locator('.tasks > li.done')).toHaveCount(0);
    await app.review('emergency-open');
    await app.button('Revoke another key…').click();
    await expect(app.field('The compromised key')).toHaveValue('');
    await app.page.keyboard.press('Escape');
    await app.button('Deliver').click();
    await app.heading('Seal a delivery');
    await expect(app.page.getByRole('option', { name: 'origin-1' })).toHaveCount(0);
    for (const screen of ['Journal', 'Glossary', 'Vault settings', 'Overview']) {
      await app.goTo(screen);
      await expect(banner()).toContainText('Open emergency');
    }
    await app.review('overview-emergency');

    await app.receive('the pouch', await others.collect());
    await app.sees('origin-1 is breached');
    await app.button('Go on to the review').click();
    await expect(app.button('Sign')).toBeDisabled();
    await app.field(/to confirm/).fill('remove 2 keys');
    await app.review('visit-review-emergency');
    await app.button('Sign').click();
    expect(
      JSON.parse(readFileSync(await others.carryOut(app, false), 'utf8')).items.filter(({ to }) => to),
    ).toEqual([]);
    await expect(banner()).toBeVisible();

    const words = await others.rebuildOrigin();
    await app.goTo('Visit');
    await app.receive('the pouch', await others.collect());
    expect(await app.checkWords('report for lab: origin-1 shows the same')).toEqual(words);
    await app.field('origin-1 showed these same words').check();
    await app.button('Go on to the plan').click();
    await sign();
    await expect(app.page.locator('.errands li').first()).toContainText('Stop the origin on origin-1');
    await others.carryOut(app, false);
  });

  await test.step("a clock that is a month from the courier's plans nothing until it is confirmed", async () => {
    await setClockAhead(app, 30);
    const pouch = await others.collect();
    await app.goTo('Visit');
    await app.receive('the pouch', pouch);
    await app.sees('The clocks disagree');
    await app.review('visit-clock');
    await app.button('This clock is right').click();
    await app.sees("confirmed this machine's clock");
    await expect(app.page.getByText(/The clocks disagree|in trouble/)).toHaveCount(0);
    await app.heading('The plan');
  });

  await test.step('a backup from before the revocation holds its keys in doubt', async () => {
    app = await launch('replacement');
    await app.page.getByRole('link', { name: 'Restore a backup' }).click();
    await app.choose('Choose: Backup file', join(folder, 'backup.json'));
    await app.choose(/^Choose: .*folder/, join(folder, 'restored'));
    await app.page.getByRole('textbox', { name: 'Passphrase' }).fill(PASSPHRASE);
    await app.button(/^Restore/).click();
    await app.receive('the pouch', await others.collect());
    await app.button('Record what it shows').click();
    await app.goTo('lab');
    await expect(app.page.getByText('in doubt: held back')).toHaveCount(2);
    await app.review('key-set-restored');
    await app
      .button(/^Manage/)
      .first()
      .click();
    await app.button('Republish…').click();
    await app.sees('It may have been revoked');
    await app.review('republish');
    await app.field('I know that this key was never revoked').check();
    await app.button('Republish').click();
    await expect(app.page.getByText('in doubt: held back')).toHaveCount(1);
  });

  await test.step('a host is marked as breached, and a set in use is removed only with a reason', async () => {
    await app.button('Breached: origin-1').click();
    await app.button('Mark as breached').click();
    await app.sees('breached: needs a new identity');
    await app.button('Remove…').click();
    await app.field(/to confirm/).fill('remove');
    await app.button('Remove').click();
    await app.sees('set-in-use');
    await app.field('Reason for removing it anyway').fill('The origin was shut down');
    await app.review('remove-in-use');
    await app.button('Remove').click();
    await app.goTo('Journal');
    await app.sees('The origin was shut down');
  });
});

test('a set is corrected, renamed and removed, and a doubted clock is confirmed where it refuses', async ({
  launch,
}) => {
  const app = await launch('workstation');
  const dialog = app.page.getByRole('dialog');
  await app.createVault();
  await app.button('New key set').click();
  await app.field('Name').fill('clutser');
  await app.field('Profile').selectOption('kubernetes');
  await app.field('Issuer').fill('kubernetes/serviceaccount');
  await app.field('Published by').selectOption('hosts');
  await app
    .field('Read the keys at')
    .fill('https://one.example/openid/v1/jwks, https://tow.example/openid/v1/jwks');
  await app.review('new-set-hosts');
  await app.button('Create key set').click();

  await app.button('Edit…').click();
  await app
    .field('Read the keys at')
    .fill('https://one.example/openid/v1/jwks\nhttps://two.example/openid/v1/jwks');
  await app.review('edit-set');
  await app.button('Save').click();
  await expect(app.page.getByRole('region', { name: 'Published at' }).locator('li .path')).toContainText([
    'one.',
    'two.',
  ]);
  await app.button('Rename…').click();
  await app.field('Name').fill('cluster');
  await app.button('Rename').click();
  await app.heading(/^cluster$/);

  await app.button('Make a key…').click();
  await app.field('Algorithm').selectOption('ES384');
  await app.button('Make key').click();
  await app.button(/^Manage/).click();
  await app.button('Activate…', dialog).click();
  await app.sees('It is safe');
  await setClockAhead(app, -1);
  await app.button(/^Activate/, dialog).click();
  await app.review('clock-doubt');
  await app.button('Confirm this clock').click();
  await app.sees('Confirmed. Try again.');
  await app.button(/^Activate/, dialog).click();
  await expect(dialog).toHaveCount(0);
  await app.makeKey();
  await expect(app.page.locator('.key-list li').last()).toContainText(/Key 2, .*ES384/);

  await app
    .button(/^Manage/)
    .last()
    .click();
  await app.button('Change entry…').click();
  await app.field('Members to set').fill('owner=platform team');
  await app.review('entry');
  await app.button('Change entry').click();
  await expect(dialog).toHaveCount(0);
  await app
    .button(/^Manage/)
    .last()
    .click();
  await app.button('Change entry…').click();
  await expect(dialog.getByRole('definition').last()).toHaveText('platform team');
  await app.page.keyboard.press('Escape');

  await app.button('Remove…').click();
  await app.field(/to confirm/).fill('remove');
  await app.button('Remove').click();
  await app.heading('Overview');
  await app.goTo('Journal');
  await app.sees('Removed the key set "cluster"');
  await app.goTo('Overview');
  await app.sees('Older backups still hold it');
  await app.button('Mark as read').click();
  await expect(app.page.getByText('Older backups still hold it')).toHaveCount(0);
});
