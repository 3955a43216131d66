import assert from 'node:assert/strict';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { axeViolations, scratchFolder, useBrowser, useDemo } from '../harness/e2e.js';
import { serveFolder, watchPolicy } from '../harness/static-host.js';

const PAGE = '/site/examples/embedded/';

/** The example in a subfolder of a static host. `edit` may rewrite its files first. */
function hostExample(test, edit = () => {}) {
  const root = scratchFolder();
  for (const folder of ['examples', 'dist/standalone'])
    cpSync(folder, join(root, 'site', folder), { recursive: true });
  const rewrite = (name, change, target = PAGE + name) =>
    writeFileSync(join(root, target), change(readFileSync(join(root, PAGE, name), 'utf8')));
  edit(rewrite, root);
  return serveFolder(test, root);
}

async function addTool(page, name) {
  await page.click('#admin a:text-is("New")');
  await page.getByLabel('Name').fill(name);
  await page.click('button:text-is("Save")');
  await page.waitForSelector(`tbody >> text=${name}`);
}

describe('the example that embeds an admin in a static page', () => {
  const newPage = useBrowser();

  it('works in hash mode under a strict policy, through deep links, reloads, dialogs and imports', async (test) => {
    const origin = await hostExample(test);
    const page = await newPage();
    const breaches = await watchPolicy(page);
    await page.goto(origin + PAGE);
    await addTool(page, 'Ladder');

    await page.goto(`${origin}${PAGE}#/tools/edit/1`);
    await page.reload();
    await page.getByLabel('Name').fill('Unsaved');
    await page.click('nav >> text=Loans');
    await page.click('.swal2-confirm');
    await page.waitForURL(`${origin}${PAGE}#/loans`);

    await page.goto(`${origin}${PAGE}#/tools/import`);
    await page.setInputFiles('[type=file]', {
      name: 'tools.csv',
      mimeType: 'text/csv',
      buffer: Buffer.from('Name;Condition\nSaw;worn'),
    });
    await page.getByRole('button', { name: /^Import 1/ }).click();
    await page.waitForSelector('text=of 2');
    assert.ok(await page.evaluate(() => Boolean(customElements.get('pair-form'))));
    assert.deepEqual(
      [breaches, await page.title(), await axeViolations(page)],
      [[], 'Riverside Tool Library', []],
    );
  });

  it('works in history mode through 404.html', async (test) => {
    const origin = await hostExample(test, (rewrite) => {
      rewrite('admin.js', (code) => code.replace("mode: 'hash'", `mode: 'history', base: '${PAGE}'`));
      rewrite('index.html', (page) =>
        page.replace('"admin.js', `"${PAGE}admin.js`).replace('../../', '/site/'),
      );
      rewrite('index.html', (page) => page, '404.html');
    });
    const page = await newPage();
    await page.goto(origin + PAGE);
    await addTool(page, 'Ladder');
    await page.click('tbody >> text=Edit');
    await page.waitForURL(`${origin}${PAGE}tools/edit/1`);
    assert.equal((await page.reload()).status(), 404);
    assert.equal(await page.getByLabel('Name').inputValue(), 'Ladder');
    await page.goBack();
    await page.waitForSelector('text=of 1');
  });

  it('leaves the host’s anchors, links, forms and shortcuts alone, and goes on working after them', async (test) => {
    const origin = await hostExample(test, (rewrite) => {
      rewrite('index.html', (page) => page, `${PAGE}about.html`);
      rewrite('index.html', (page) =>
        page.replace(
          '</header>',
          '<a href="about.html">About</a><form action="about.html"><input name="q" /></form></header>',
        ),
      );
    });
    const page = await newPage({ viewport: { width: 1000, height: 400 } });
    await page.goto(`${origin}${PAGE}#/tools/new`);
    await page.getByLabel('Name').fill('Ladder');

    await page.click('text=Opening hours');
    await page.waitForFunction(() => location.hash === '#hours' && scrollY > 0);
    await page.click('text=Back to the top');
    await page.waitForFunction(() => scrollY === 0);
    await page.click('button:text-is("Save")');
    await page.waitForSelector('tbody >> text=Ladder');
    await page.goBack();
    await page.waitForSelector('button:text-is("Save")');

    const takesShortcut = (selector) =>
      page.$eval(
        selector,
        (element) =>
          !element.dispatchEvent(
            new KeyboardEvent('keydown', { key: 'k', ctrlKey: true, bubbles: true, cancelable: true }),
          ),
      );
    assert.deepEqual(
      [await takesShortcut('[name=q]'), await page.evaluate(() => history.scrollRestoration)],
      [false, 'auto'],
    );

    await page.press('[name=q]', 'Enter');
    await page.waitForURL(`${origin}${PAGE}about.html?q=`);
    await page.goBack();
    await Promise.all([page.waitForEvent('load'), page.click('text=About')]);
    await page.waitForSelector('text=of 1');
    assert.equal(await takesShortcut('.pair-menu a'), true);
  });

  it('changes no style of a Bootstrap page, and stays usable in one of its columns', async (test) => {
    const origin = await hostExample(test, (rewrite, root) => {
      cpSync('node_modules/bootstrap/dist/css/bootstrap.css', join(root, 'bootstrap.css'));
      const host =
        '<div class="row"><div class="col-5"><table class="table"><tr><td><label>Host <input class="form-control"></label><button class="btn">Host</button></table></div>';
      rewrite('index.html', (page) =>
        page
          .replace('</title>', '</title><link rel="stylesheet" href="/bootstrap.css">')
          .replace(
            '<main id="admin"></main>',
            `<main class="container">${host}<div class="col-7"><div id="admin"></div></div></div></main>`,
          ),
      );
    });
    const page = await newPage({ colorScheme: 'dark' });
    await page.goto(origin + PAGE);
    await addTool(page, 'Ladder');
    assert.deepEqual(await axeViolations(page, '#admin'), []);
    assert.deepEqual(
      await page.$eval('#admin', (mount) => [
        mount.scrollWidth > mount.clientWidth,
        getComputedStyle(mount).backgroundColor,
      ]),
      [false, 'rgb(245, 246, 249)'],
    );

    // Sizes follow from the admin's own height, and a custom property styles nothing by itself.
    const hostStyles = () =>
      page.$$eval('html, body, body :not(#admin, #admin *)', (elements) =>
        elements.flatMap((element) => {
          const style = getComputedStyle(element);
          return [...style]
            .filter((name) => !/^--|^height$|^block-size$|origin$/.test(name))
            .map((name) => `${element.localName} ${name}: ${style.getPropertyValue(name)}`);
        }),
      );
    const withOurs = await hostStyles();
    await page.$eval('link[href$="pair.css"]', (link) => link.remove());
    assert.deepEqual(await hostStyles(), withOurs);
  });

  it('can be unmounted with a dialog open, leaves nothing behind, and mounts again', async (test) => {
    const origin = await hostExample(test, (rewrite) =>
      rewrite('admin.js', (code) =>
        code.replace('await Application', 'window.app = Application').replace(/\s+\.run\(\)/, ''),
      ),
    );
    const page = await newPage();
    await page.goto(origin + PAGE);
    const markup = () =>
      page.evaluate(() => [
        document.documentElement.className,
        document.body.outerHTML.replace(/ (class|style)=""/g, ''),
      ]);
    const before = await markup();

    const listeners = [];
    for (const name of ['Ladder', 'Saw', 'Drill']) {
      await page.evaluate(() => window.app.run());
      await addTool(page, name);
      await page.click('.pair-palette-button');
      await page.waitForSelector('dialog[open]');
      await page.evaluate(() => window.app.modal('Hello'));
      await page.waitForSelector('.swal2-modal', { state: 'attached' });
      await page.evaluate(() => window.app.stop());
      await page.waitForFunction(() => !document.querySelector('.swal2-container'));
      assert.deepEqual(await markup(), before);
      listeners.push(await listenersOnPage(page));
    }
    assert.deepEqual(listeners, Array(3).fill(listeners[0]));
    assert.deepEqual(
      listeners[0].filter((type) =>
        ['popstate', 'pagehide', 'beforeunload', 'keydown', 'submit'].includes(type),
      ),
      [],
    );
  });
});

/** The types of the listeners on the window, the document and the mount element. */
async function listenersOnPage(page) {
  const session = await page.context().newCDPSession(page);
  const types = [];
  for (const expression of ['window', 'document', 'document.body', 'document.querySelector("#admin")']) {
    const { result } = await session.send('Runtime.evaluate', { expression });
    const { listeners } = await session.send('DOMDebugger.getEventListeners', { objectId: result.objectId });
    types.push(...listeners.map(({ type }) => type));
  }
  return types;
}

describe('the built demo', () => {
  const demo = useDemo();
  const newPage = useBrowser();

  it('draws its charts, controls and dialogs under a strict policy', async (test) => {
    const page = await newPage();
    const breaches = await watchPolicy(page);
    await page.goto(await serveFolder(test, demo.folder));
    await page.waitForSelector('main svg');
    await page.click('nav >> text=Controls');
    await page.waitForSelector('[type=color]');
    await page.click('nav >> text=Shippers');
    await page.click('tbody >> text=Delete');
    await page.click('.swal2-cancel');
    assert.deepEqual(breaches, []);
  });
});
