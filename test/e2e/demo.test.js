import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { axeViolations, useBrowser, useDemo } from '../harness/e2e.js';

describe('the demo', () => {
  const demo = useDemo();
  const newPage = useBrowser();

  async function open(path, options) {
    const page = await newPage(options);
    await page.goto(demo.origin + path);
    await page.waitForSelector('h1');
    return page;
  }
  const firstRowIs = (page, text) => page.locator('tbody tr').first().filter({ hasText: text }).waitFor();

  it('lists, sorts and pages, through a reload, Back and Forward', async () => {
    const page = await open('/orders');
    await firstRowIs(page, 'SO-1137');
    await page.click('th >> text=Code');
    await firstRowIs(page, 'SO-1001');
    await page.click('th >> text=Code');
    await firstRowIs(page, 'SO-1137');
    await page.click('[aria-label="Page 3"]');
    await firstRowIs(page, 'SO-1097');
    assert.equal(page.url(), `${demo.origin}/orders/default/order-2/page-3`);

    await page.reload();
    await firstRowIs(page, 'SO-1097');
    await page.goBack();
    await firstRowIs(page, 'SO-1137');
    await page.goForward();
    await firstRowIs(page, 'SO-1097');
  });

  it('creates, edits and deletes, and keeps each through a reload', async () => {
    const page = await open('/orders');
    await page.click('text=New order');
    await page.getByLabel('Code').fill('SO-1001');
    await page.getByLabel('Customer').first().fill('orsted m');
    await page.getByRole('option', { name: 'Ørsted Market' }).click();
    await page.getByLabel('Total').fill('1,234.5');
    await page.click('button:text("Save")');
    await page.waitForSelector('text=Another record already has this value.');

    await page.getByLabel('Code').fill('<img src=x>');
    await page.dblclick('button:text("Save")');
    await page.waitForSelector('text=of 138');
    await page.reload();
    await firstRowIs(page, /<img src=x>.*Ørsted Market.*1,234\.50/s);

    await page.click('a:text("Edit")');
    await page.getByLabel('Status').selectOption('shipped');
    await page.click('button:text("Save")');
    await page.waitForSelector('.pair-toast');
    await page.reload();
    await firstRowIs(page, /<img src=x>.*Shipped/s);

    await page.click('button:text("Delete")');
    await page.click('.swal2-cancel');
    await page.click('td button:text("Delete")');
    await page.click('.swal2-confirm');
    await page.waitForSelector('text=of 137');
    await page.reload();
    await firstRowIs(page, 'SO-1137');
  });

  it('adds the sample rows once when two tabs open together', async () => {
    const first = await newPage();
    const pages = [first, await first.context().newPage()];
    await Promise.all(pages.map((page) => page.goto(`${demo.origin}/orders`)));
    for (const page of pages) {
      await page.waitForSelector('text=of 137');
      assert.equal(await page.locator('.pair-toast').count(), 0);
    }
  });

  it('recovers from a chunk that failed to load', async () => {
    const page = await open('/orders');
    await page.route('**/assets/controls-*.js', (route) => route.abort(), { times: 1 });
    await page.click('text=Controls');
    await page.waitForSelector('text=The module "controls" could not be loaded');
    await page.click('text=Try again');
    await page.waitForSelector('text=Check the values');
  });

  it('explains a malformed address', async () => {
    const page = await open('/orders/edit/%E0%A4%A');
    assert.match(await page.textContent('[role=alert]'), /malformed escape/);
  });

  for (const colorScheme of ['light', 'dark']) {
    it(`fits 360 px and has no axe-core violation, ${colorScheme}`, async () => {
      const page = await open('/', { colorScheme, viewport: { width: 360, height: 740 } });
      for (const path of ['/orders/default/order-1/page-4', '/orders/edit/1', '/controls', '/nowhere']) {
        await page.goto(demo.origin + path);
        await page.waitForSelector('h1');
        assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, path);
        assert.deepEqual(await axeViolations(page), [], path);
      }
    });
  }
});
