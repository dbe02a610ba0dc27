import { join } from 'node:path';
import { expect, test } from './app';
import { createFederation, SETS } from './federation';
import { readPaper } from './paper';

function byFile(folder) {
  let count = 0;
  return {
    async take(from, kind) {
      const path = join(folder, `${kind}-${++count}`);
      await from.save(kind, path);
      return path;
    },
    give: (to, what, path) =>
      to.choose(
        /^Choose files?…$/,
        path,
        to.page.getByRole('group', { name: `Receive ${what}`, exact: true }),
      ),
  };
}

test('three sets on two hosts are adopted, then rotated twice, each in one visit', async ({
  launch,
  folder,
  registry,
}) => {
  test.slow();
  const reviews = [
    'host-report-form',
    'host-report',
    'courier-submitted',
    'host-pouch',
    'host-pouch-installed',
  ];
  const federation = await createFederation({ launch, folder, registry, transport: byFile(folder), reviews });
  let app = federation.workstation;
  const ticked = () => app.page.locator('.tasks > li.done strong');
  const vault = await app.createVault();
  const paper = (name) =>
    process.platform === 'linux' && readPaper(join(folder, `${name}.pdf`), name, { vault });
  await app.review('overview-empty');
  const reports = await federation.reportAll();
  const first = await federation.signers();
  let checkTokens = await federation.issueTokens();

  async function finish(round) {
    await app.heading('Before you leave');
    await expect(ticked()).toHaveCount(0);
    const pouch = await federation.takePouch();
    await app.choose('Back up…', join(folder, `backup-${round}.json`));
    await app.sees('verified it');
    await app.choose('Save record…', join(folder, `record-${round}.pdf`));
    await expect(ticked()).toContainText(['Take the outgoing pouch', 'Keep the record']);
    return pouch;
  }

  await test.step('adoption', async () => {
    await federation.count();
    await federation.bringPouch();
    await app.review('visit-questions');
    await federation.vouchFor(reports);
    await app.heading('The plan');
    await expect(app.page.getByText('new key set', { exact: true })).toHaveCount(3);
    await app.review('visit-adoption');
    await app.button('Go on to the review').click();
    await app.button('Sign').click();
    await federation.carryOut(await finish(0));
    const effort = { ...(await federation.count()), ...federation.trips() };
    console.log('Adoption:', JSON.stringify(effort));
    expect(effort).toMatchObject({ typed: ['password'], dialogs: 4, crossings: 2 });
    expect(await federation.signers()).toEqual(first);
    expect(SETS.map((set) => federation.live(set).length)).toEqual([3, 2, 2]);
    await checkTokens();
  });

  await test.step('the ending outlasts a restart, and no step is said to be due now', async () => {
    app = await federation.restartWorkstation(0);
    await app.button(`Open ${vault}`).click();
    await app.unlock();
    await expect(app.page.locator('.set-row > :nth-child(3) small')).toHaveText([
      /^in (2 days|47 hours), from /,
      /^in 180 days, due by /,
      /^in 180 days, due by /,
    ]);
    await app.review('overview');
    await app.choose('Script to print…', join(folder, 'script.pdf'));
    await app.sees('Saved the script');
    if (paper('script')) expect(paper('script').text).toContain('origin-b: under Signing host');
    await app.page.getByRole('link', { name: 'Its pouch and record' }).click();
    await expect(ticked()).toContainText(['Take the outgoing pouch', 'Keep the record']);
    await app.review('visit-ending');
  });

  for (const round of [1, 2]) {
    await test.step(`rotation ${round}`, async () => {
      const before = await federation.signers();
      checkTokens = await federation.issueTokens();
      app = await federation.restartWorkstation(170 * round);
      await app.button(`Open ${vault}`).click();
      await app.unlock();
      await federation.bringPouch();
      for (const set of SETS)
        await expect(app.page.getByRole('group', { name: set })).toContainText(
          /Activate Key \d, \w{3} \d{4}/,
        );
      await expect(app.page.getByText(/An origin also encrypts/)).toHaveCount(round === 2 ? 1 : 0);
      if (round === 2) await app.review('visit-plan');
      await app.button('Go on to the review').click();
      await expect(app.page.locator('li.added')).toHaveCount(3);
      await expect(app.page.locator('li.removed')).toHaveCount(round === 1 ? 0 : 4);
      if (round === 2) await app.review('visit-review');
      await app.button('Sign').click();
      const pouch = await finish(round);
      await federation.carryOut(pouch);

      const effort = { ...(await federation.count()), ...federation.trips() };
      console.log(`Rotation ${round}, from starting the app:`, JSON.stringify(effort));
      expect(effort).toEqual({ clicks: 8, dialogs: 4, typed: ['password'], crossings: 2, comparisons: 2 });
      for (const [index, signer] of (await federation.signers()).entries())
        expect(signer).not.toBe(before[index]);
      await checkTokens();
      await (
        await federation.issueTokens()
      )();
      const record = paper(`record-${round}`);
      if (record) {
        expect(record.pages).toBeGreaterThan(1);
        expect(record.text).toContain(`Pouch out ${pouch.words.join(' ')}`);
        expect(record.text).toMatch(/added Key \d, \w{3} \d{4} [\w-]{43}/);
      }
    });
  }
  expect(SETS.flatMap(federation.live).filter((kid) => first.includes(kid))).toEqual([]);
  expect(reviews).toEqual([]);
  await app.goTo('atlas');
  await app.heading('Signing hosts');
  await app.review('key-set-rotated');
});
