import assert from 'node:assert/strict';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import Database from 'libsql';
import { chromium } from 'playwright-core';
import { findBrowser } from '../../scripts/browser.js';
import { pick, signIn } from '../harness/demo.js';
import { axeViolations, scratchFolder, useBrowser, useDemo } from '../harness/e2e.js';

const workerIsReady = (page) =>
  page.waitForFunction(() => navigator.serviceWorker.controller?.state === 'activated');
const save = async (page) => {
  await page.click('button:text-is("Save")');
  await page.waitForSelector('.pair-pagination');
};

describe('the built demo, offline', () => {
  const demo = useDemo();
  const newPage = useBrowser();

  it('keeps every write through a cut network, a second tab, a restart and a conflict', async (test) => {
    const profile = scratchFolder();
    const { executablePath, args } = await findBrowser();
    async function startBrowser() {
      const context = await chromium.launchPersistentContext(profile, {
        executablePath,
        args,
        locale: 'en-US',
        baseURL: demo.origin,
      });
      test.after(() => context.close());
      return [context, await context.newPage()];
    }

    let [context, page] = await startBrowser();
    await page.goto('/customers');
    await signIn(page, 'synced');
    await page.waitForSelector('text=Synced at');
    await workerIsReady(page);

    // Someone else edits the customer that this user is about to.
    const other = await newPage();
    await other.goto(`${demo.origin}/customers/edit/C101`);
    await signIn(other, 'server', 'second@example.com');
    await other.getByLabel('City').fill('Theirs');
    await other.getByLabel('Phone').fill('555 0100');
    demo.isDown = true;

    await page.goto('/customers/new');
    await page.getByLabel('Code', { exact: true }).fill('NEW');
    await page.getByLabel('Company Name').fill('Made offline');
    await save(page);
    await page.goto('/orders/new');
    await pick(page.getByRole('combobox', { name: 'Customer' }), 'made offline');
    await page.getByLabel('Order Date').fill('2026-05-01');
    await page.click('text=Add a row');
    await pick(page.getByRole('combobox', { name: 'Product' }), 'saffron');
    await page.getByLabel('Unit Price').fill('10');
    await save(page);

    const second = await context.newPage();
    await second.goto('/orders');
    await second.locator('tr:has(.pair-unsent) >> text=Edit').click();
    await second.getByLabel('Quantity').fill('3');
    await save(second);
    await second.goto('/customers/edit/C101');
    await second.getByLabel('City').fill('Mine');
    await save(second);
    await page.waitForSelector('text=Offline · 5 waiting');
    await context.close();

    demo.isDown = false;
    await save(other);
    demo.isDown = true;
    [context, page] = await startBrowser();
    await page.goto('/orders');
    await page.click('tbody a');
    await page.waitForSelector('text=30.00');
    demo.isDown = false;
    await page.waitForURL('/orders/show/1138');
    await page.click('text=1 to decide');
    await page.getByLabel('City: Mine').check();
    assert.deepEqual(await axeViolations(page), []);
    await page.click('text=Keep the chosen values');
    await page.waitForSelector('text=Everything has been sent');

    const rows = (sql) => new Database(demo.database).prepare(sql).raw().all();
    assert.deepEqual(rows(`SELECT id, city, phone FROM customers WHERE id IN ('C101', 'NEW')`), [
      ['C101', 'Mine', '555 0100'],
      ['NEW', null, null],
    ]);
    assert.deepEqual(
      rows(
        'SELECT id, customerId, quantity, amount FROM orders LEFT JOIN order_lines ON orderId = id WHERE id > 1137',
      ),
      [[1138, 'NEW', 3, 30]],
    );
  });

  it('is installable, and offers a new version without reloading over input', async () => {
    const page = await newPage({ serviceWorkers: 'allow' });
    await page.goto(`${demo.origin}/customers/new`);
    await workerIsReady(page);
    const { errors, data } = await (await page.context().newCDPSession(page)).send('Page.getAppManifest');
    assert.deepEqual([errors, JSON.parse(data).display], [[], 'standalone']);

    await page.getByLabel('City').fill('typing');
    appendFileSync(join(demo.folder, 'sw.js'), '\n// A new version');
    await page.evaluate(async () => {
      await (await navigator.serviceWorker.ready).update();
    });
    await page.click('.pair-toast >> text=Reload');
    await page.click('.swal2-cancel');
    assert.equal(await page.getByLabel('City').inputValue(), 'typing');

    await page.getByLabel('City').fill('');
    await Promise.all([page.waitForEvent('load'), page.click('.pair-toast >> text=Reload')]);
    assert.equal(await page.evaluate(async () => (await navigator.serviceWorker.ready).waiting), null);
  });
});
