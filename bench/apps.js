// A list and edit panel over 1,000 rows, in each framework.
import assert from 'node:assert/strict';
import { makeOrders } from './orders.js';
import { interleave, megabytes, spread, table } from './report.js';
import { buildPage, buildReadmePage, memoryOf, scriptWeight } from './site.js';

const OURS = ['admin', 'hand-written'];
const PEERS = ['react-admin', 'refine', 'bare'];
const APPS = [...OURS, ...PEERS];
const ROUNDS = 11;
const SLOW_ROUNDS = 5;
const SLOW_NETWORK = {
  offline: false,
  latency: 150,
  downloadThroughput: 1.6e6 / 8,
  uploadThroughput: 750e3 / 8,
};
const orders = makeOrders(1000);

export async function buildApps(site) {
  for (const name of [...OURS, 'seed', 'finished']) await buildPage(site, name, `apps/${name}`);
  for (const name of PEERS) await buildPage(site, name, `peers/${name}`);
  await buildReadmePage(site);
}

/** Runs in the page. It resolves with the time at which the first row holds the text, and is laid out. */
function defineWatcher(firstText) {
  window.whenFirstRowHolds = (text) =>
    new Promise((resolve) => {
      const observer = new MutationObserver(() => {
        const row = document.querySelector('tbody tr');
        if (!row?.textContent.includes(text)) return;
        observer.disconnect();
        row.getBoundingClientRect();
        resolve(performance.now());
      });
      observer.observe(document, { subtree: true, childList: true, characterData: true });
    });
  // Two of the panels remember their page.
  localStorage.clear();
  window.firstRow = window.whenFirstRowHolds(firstText);
}

async function turnPage(text) {
  await new Promise((resolve) => requestIdleCallback(resolve));
  const shown = window.whenFirstRowHolds(text);
  const start = performance.now();
  document.querySelector('[aria-label$="next page" i]').click();
  return (await shown) - start;
}

async function visit(context, name) {
  const page = await context.newPage();
  await page.addInitScript(defineWatcher, orders[0].note);
  const weight = await scriptWeight(page, `/${name}/`);
  const firstRow = await page.evaluate(() => window.firstRow);
  const { heap } = await memoryOf(page);

  const nextPages = [];
  for (let number = 1; number <= 5; number++)
    nextPages.push(await page.evaluate(turnPage, orders[number * 20].note));
  const notes = (await page.innerText('tbody')).match(/Crate \d+ of [a-z]+/g);
  assert.deepEqual(
    notes,
    orders.slice(100, 120).map(({ note }) => note),
    `${name} shows other rows`,
  );
  await page.close();
  return { weight, firstRow, heap, nextPages };
}

async function visitFinished(context, markup) {
  const page = await context.newPage();
  await page.addInitScript((given) => (window.markup = given), markup);
  await page.addInitScript(defineWatcher, orders[0].note);
  await page.goto('/finished/');
  return { firstRow: await page.evaluate(() => window.firstRow).finally(() => page.close()) };
}

/** With nothing in the cache, a quarter of the processor and a slow connection. */
async function visitSlowly(context, name) {
  const page = await context.newPage();
  const session = await context.newCDPSession(page);
  await session.send('Network.enable');
  await session.send('Network.clearBrowserCache');
  await session.send('Network.emulateNetworkConditions', SLOW_NETWORK);
  await session.send('Emulation.setCPUThrottlingRate', { rate: 4 });
  await page.setViewportSize({ width: 390, height: 844 });
  await page.addInitScript(defineWatcher, orders[0].note);
  await page.goto(`/${name}/`);
  return page.evaluate(() => window.firstRow).finally(() => page.close());
}

export async function benchApps(context) {
  const seed = await context.newPage();
  await seed.goto('/seed/');
  await seed.evaluate((count) => window.seed(count), orders.length);
  await seed.goto('/admin/');
  await seed.waitForSelector('tbody td');
  const markup = await seed.$eval('#app', ({ outerHTML }) => outerHTML.replace(/<!--.*?-->/g, ''));
  await seed.close();

  const [finished, ...results] = await interleave(ROUNDS, ['finished', ...APPS], (name) =>
    name === 'finished' ? visitFinished(context, markup) : visit(context, name),
  );
  const row = table('A panel over 1,000 rows', '', ...APPS);
  row(
    'Gzipped JavaScript to the first list',
    ...results.map(([{ weight }]) => `${(weight / 1000).toFixed(1)} kB`),
  );
  row('Time to first row, ms', ...results.map((own) => spread(own.map(({ firstRow }) => firstRow))));
  const slow = await interleave(SLOW_ROUNDS, APPS, (name) => visitSlowly(context, name));
  row('The same on a slow phone, ms', ...slow.map(spread));
  row('Next page, ms', ...results.map((own) => spread(own.flatMap(({ nextPages }) => nextPages))));
  row('Heap', ...results.map((own) => megabytes(own.at(-1).heap)));
  console.log(`\nThe admin’s finished markup takes ${spread(finished.map(({ firstRow }) => firstRow))} ms.`);
  console.log(
    `\nThe README’s example loads ${await scriptWeight(await context.newPage(), '/')} gzipped bytes.`,
  );
}
