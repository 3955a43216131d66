import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { pick, signIn } from '../harness/demo.js';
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
    await firstRowIs(page, '1137');
    await page.click('th >> text=No.');
    await firstRowIs(page, '1001');
    await page.click('th >> text=No.');
    await firstRowIs(page, '1137');
    await page.click('[aria-label="Page 3"]');
    await firstRowIs(page, '1097');
    assert.equal(page.url(), `${demo.origin}/orders/default/order-2/page-3`);

    await page.reload();
    await firstRowIs(page, '1097');
    await page.goBack();
    await firstRowIs(page, '1137');
    await page.goForward();
    await firstRowIs(page, '1097');
  });

  for (const mode of ['browser', 'server']) {
    it(`creates, edits and deletes an order with its lines, with the data in the ${mode}`, async () => {
      const page = await open('/orders/new');
      if (mode === 'server') await signIn(page, mode);
      await pick(page.getByRole('combobox', { name: 'Customer' }), 'orsted m');
      await page.getByLabel('Order Date').fill('2026-03-29');
      await page.getByLabel('Ship Country').fill('<img src=x>');
      await page.click('text=Add a row');
      await pick(page.getByRole('combobox', { name: 'Product' }), 'saffron');
      await page.getByLabel('Unit Price').fill('1,234.5');
      await page.dblclick('button:text-is("Save")');
      await page.waitForSelector('text=of 138');
      await page.reload();
      await firstRowIs(page, /Ørsted Market.*Mar 29, 2026.*<img src=x>/s);

      await page.click('a:text("Edit")');
      await page.getByLabel('Status').selectOption('shipped');
      await page.getByLabel('Quantity').fill('2');
      await page.click('button:text-is("Save")');
      await firstRowIs(page, 'Shipped');
      await page.click('tbody a');
      await page.waitForSelector('text=2,469.00');

      await page.click('button:text("Delete")');
      await page.waitForSelector('text=of 137');
      await page.click('text=Undo');
      await page.waitForSelector('text=of 138');
      await page.click('td button:text("Delete")');
      await page.waitForSelector('text=Undo');
      await page.reload();
      await firstRowIs(page, '1137');
    });
  }

  it('refreshes the session once when two tabs are refused together', async () => {
    const first = await open('/orders');
    await signIn(first, 'server');
    const second = await first.context().newPage();
    await second.goto(`${demo.origin}/orders`);
    await Promise.all([first, second].map((page) => firstRowIs(page, '1137')));

    // Each tab's next list is refused, once both have asked.
    const held = [];
    let refreshes = 0;
    first
      .context()
      .on('request', (request) => (refreshes += Number(request.url().endsWith('/auth/refresh'))));
    const hold = (route) =>
      held.push(route) === 2 && Promise.all(held.map((one) => one.fulfill({ status: 401, json: {} })));
    for (const page of [first, second]) await page.route('**/api/customers?*', hold, { times: 1 });
    await Promise.all(
      [first, second].map((page) => page.click('nav >> text=Customers').then(() => firstRowIs(page, 'C101'))),
    );
    assert.equal(refreshes, 1);

    await second.click('text=Sign out');
    await first.waitForSelector('[name=password]');
  });

  it('has a module written by hand', async () => {
    const page = await open('/shippers');
    await page.click('text=New shipper');
    await page.getByLabel('Name').fill('Coastal Line');
    await page.click('button:text("Save")');
    await page.waitForSelector('text=Another record already has this value.');
    await page.getByLabel('Name').fill('Air Bridge');
    await page.click('button:text("Save")');
    await page.click('th >> text=Name');
    await firstRowIs(page, 'Air Bridge');
    await page.click('td button:text("Delete")');
    await page.click('.swal2-confirm');
    await page.waitForSelector('text=of 3');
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
      const check = async (what) => {
        assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, what);
        assert.deepEqual(await axeViolations(page), [], what);
      };
      const paths = [
        '/',
        '/orders/show/1003',
        '/orders/edit/1003',
        '/customers/show/C101',
        '/shippers',
        '/controls',
        '/nowhere',
        '/orders?search=zzz',
        '/orders?filter[status]=placed',
      ];
      for (const path of paths) {
        await page.goto(demo.origin + path);
        await page.waitForSelector('h1');
        await check(path);
      }

      const steps = {
        'button:text("Filters")': '.pair-filters',
        'button:text("View")': '.pair-view-panel',
        'thead input': '.pair-selection',
        '.pair-selection >> text=Edit': 'dialog',
      };
      for (const [target, result] of Object.entries(steps)) {
        await page.click(target);
        await page.waitForSelector(result);
        await check(result);
      }
      await page.keyboard.press('Escape');
      await page.keyboard.press('Control+k');
      await page.waitForSelector('.pair-palette');
      await check('the palette');

      await page.goto(`${demo.origin}/orders/import`);
      await page.setInputFiles('[type=file]', {
        name: 'a.csv',
        mimeType: 'text/csv',
        buffer: Buffer.from('customer,order date\nC101,1/2/2026\nnobody,1/2/2026'),
      });
      await page.selectOption('.pair-notice select', 'day-first');
      await page.waitForSelector('text=1 rejected');
      await check('the import');
    });
  }
});
