import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { signIn } from '../harness/demo.js';
import { axeViolations, useBrowser, useDemo } from '../harness/e2e.js';

const PATHS = [
  '/',
  '/orders',
  '/orders/show/1003',
  '/orders/edit/1003',
  '/customers/show/C101',
  '/products',
  '/products/show/1',
  '/shippers',
  '/controls',
  '/nowhere',
  '/orders?search=zzz',
  '/orders?filter[status]=placed',
];

/** What a phone's user would stumble over. */
function faultsOnPage() {
  const faults = [];
  const isShown = (element) =>
    element.checkVisibility({ visibilityProperty: true }) && !element.closest('.pair-skip, .pair-unseen');
  for (const element of [...document.querySelectorAll('html, .pair *')].filter(isShown)) {
    const { overflowX, pointerEvents } = getComputedStyle(element);
    const scrolls =
      element.localName === 'html' ||
      (/auto|scroll/.test(overflowX) && !element.matches('input, select, textarea'));
    if (scrolls && element.scrollWidth > element.clientWidth)
      faults.push(`scrolls sideways: ${element.className}`);

    const isTarget = element.matches('a, button, select, input:not([type=file], [type=range], [type=color])');
    if (!isTarget || pointerEvents === 'none' || element.closest('.pair-line')) continue;
    const boxes = [element, ...(element.labels ?? [])].map((one) => one.getBoundingClientRect());
    if (!boxes.some(({ width, height }) => Math.min(width, height) > 43.5))
      faults.push(`small: ${element.outerHTML}`);
  }

  const texts = document.createTreeWalker(document.querySelector('.pair'), NodeFilter.SHOW_TEXT);
  for (let node; (node = texts.nextNode());) {
    for (const { 0: word, index } of isShown(node.parentElement)
      ? node.data.matchAll(/[\p{L}\d]{2,}/gu)
      : []) {
      const range = new Range();
      range.setStart(node, index);
      range.setEnd(node, index + word.length);
      if (new Set([...range.getClientRects()].map(({ top }) => top)).size > 1) faults.push(`broken: ${word}`);
    }
  }
  return faults;
}

describe('the demo’s look', () => {
  const newPage = useBrowser();
  const demo = useDemo();

  async function open(path, options) {
    const page = await newPage({ baseURL: demo.origin, ...options });
    await page.goto(path);
    await page.waitForSelector('h1');
    return page;
  }

  for (const [width, colorScheme, locale] of [
    [360, 'light', 'de-DE'],
    [390, 'dark', 'en-US'],
    [1280, 'light', 'en-US'],
    [1280, 'dark', 'de-DE'],
  ]) {
    it(`fits ${width} px and has no axe-core violation: ${colorScheme}, ${locale}`, async () => {
      const isPhone = width < 800;
      const page = await open('/', {
        colorScheme,
        locale,
        hasTouch: isPhone,
        viewport: { width, height: 740 },
      });
      async function check(what) {
        if (isPhone) assert.deepEqual(await page.evaluate(faultsOnPage), [], what);
        assert.deepEqual(await axeViolations(page), [], what);
      }
      for (const path of PATHS) {
        await page.goto(path);
        await page.waitForSelector('h1');
        await check(path);
      }
      if (isPhone) assert.ok((await page.locator('header').boundingBox()).height < 60);

      const steps = [
        ['.pair-list-toolbar [aria-expanded]', '.pair-filter-choices'],
        ['.pair-filter-choices >> text=Status', '.pair-filters'],
        ['[aria-expanded=false]', '.pair-view-panel'],
        ['tbody .pair-tick label', '.pair-selection'],
        ['.pair-selection .pair-more > button', ':popover-open'],
        ['.pair-selection >> text=Ship', 'dialog'],
      ];
      for (const [target, result] of steps) {
        await page.click(target);
        await page.waitForSelector(result);
        await check(result);
      }
      await page.keyboard.press('Escape');
      await page.press('.pair-cell-edit', 'Enter');
      await page.waitForSelector('.pair-cell-editor select:focus');
      await check('a cell');
      await page.keyboard.press('Escape');
      await page.keyboard.press('Control+k');
      await page.waitForSelector('.pair-palette');
      await check('the palette');

      await page.goto('/orders/import');
      await page.setInputFiles('[type=file]', {
        name: 'a.csv',
        mimeType: 'text/csv',
        buffer: Buffer.from('customer,order date\nC101,1/2/2026\nnobody,1/2/2026'),
      });
      await page.selectOption('.pair-notice select', 'day-first');
      await page.waitForSelector('td:has-text("nobody")');
      await check('the import');

      if (isPhone) await page.click('.pair-drawer-open');
      await check('the drawer');
      await page.selectOption('.demo-switch select', 'server');
      await page.waitForSelector('.pair-sign-in');
      await check('the sign-in');
    });
  }

  it('shows a conflict on a phone', async () => {
    const [mine, theirs] = [await open('/'), await open('/')];
    await signIn(mine, 'synced');
    await signIn(theirs, 'server');
    await mine.waitForSelector('text=Synced at');
    await mine.check('.demo-offline input');
    for (const [page, name] of [
      [mine, 'Alder Feinkostgroßhandel'],
      [theirs, 'Alder Lebensmittelvertrieb'],
    ]) {
      await page.goto('/customers/edit/C101');
      await page.fill('[name=companyName]', name);
      await page.press('[name=companyName]', 'Enter');
      await page.waitForSelector('.pair-list');
    }
    await mine.uncheck('.demo-offline input');
    await mine.click('text=1 to decide');
    await mine.setViewportSize({ width: 390, height: 740 });
    await mine.waitForSelector('.pair-unsent-write');
    assert.deepEqual([await mine.evaluate(faultsOnPage), await axeViolations(mine)], [[], []]);
  });

  it('gives a long name a line of its own on a phone, and wraps an address that has no spaces', async () => {
    const page = await open('/products', { viewport: { width: 390, height: 740 } });
    const [name, key] = ['name', 'title'].map((place) => page.locator(`[data-card=${place}]`).first());
    await name.evaluate((cell) => cell.append(` https://example.com/${'long'.repeat(30)}`));
    assert.ok((await name.boundingBox()).y > (await key.boundingBox()).y + 20);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390);
  });

  it('keeps the columns in place from page to page, and the heading and the actions in view', async () => {
    const page = await open('/orders', { viewport: { width: 1000, height: 700 } });
    const edges = () => page.$$eval('thead th', (cells) => cells.map((cell) => cell.offsetWidth));
    const first = await edges();
    await page.goto('/orders/default/order-4/page-5');
    await page.waitForSelector('tbody tr');
    assert.deepEqual(await edges(), first);

    await page.$eval('.pair-list', (list) => (list.scrollTop = 200));
    const [list, heading, action] = await Promise.all(
      ['.pair-list', 'thead', 'tbody .pair-harmful.pair-square'].map((one) =>
        page.locator(one).first().boundingBox(),
      ),
    );
    assert.ok(Math.abs(heading.y - list.y) < 2 && action.x + action.width < list.x + list.width);
    assert.ok(
      await page.$eval('.pair-list', (one) => one.scrollWidth > one.clientWidth && one.scrollTop > 0),
    );
  });

  it('prints every column and every tab, and no menu', async () => {
    const page = await open('/orders', { viewport: { width: 680, height: 900 } });
    await page.emulateMedia({ media: 'print' });
    const rights = await page.$$eval('thead th a', (links) =>
      links.map((link) => link.getBoundingClientRect().right),
    );
    assert.ok(rights.length === 7 && rights.every((right) => right > 0 && right <= 680), String(rights));
    assert.equal(await page.locator('.pair-menu:visible, .pair-button:visible').count(), 0);
    await page.goto('/orders/show/1003');
    await page.waitForSelector('dl');
    assert.equal(await page.locator('[role=tabpanel]:visible').count(), 3);
  });

  it('keeps the order of a phone number in a right-to-left page', async () => {
    const page = await open('/customers/edit/C130');
    await page.fill('[name=phone]', '+47 55 123');
    await page.press('[name=phone]', 'Enter');
    await page.waitForSelector('.pair-list');
    await page.goto('/customers?search=C130');
    const places = await page.locator('td[data-label=Phone]').evaluate((cell) => {
      document.dir = 'rtl';
      const text = [...cell.childNodes].find((node) => node.data?.startsWith('+47'));
      return [0, 4, 7].map((offset) => {
        const range = new Range();
        range.setStart(text, offset);
        range.setEnd(text, offset + 1);
        return range.getBoundingClientRect().x;
      });
    });
    assert.deepEqual(
      places,
      places.toSorted((a, b) => a - b),
    );
  });
});
