// The two ways in which a large table arrives: a first sync, and a CSV import through the screen.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { getRequestListener } from '@hono/node-server';
import Database from 'libsql';
import { CrudController } from 'pair-spa/api';
import { SqliteStore } from 'pair-spa/sqlite';
import { Order } from './model.js';
import { makeOrders } from './orders.js';
import { table } from './report.js';

const ROWS = 100_000;

/** A plugin that serves the orders from SQLite at /api. */
export async function ordersApi(folder) {
  Order.useStore(new SqliteStore({ models: [Order], database: new Database(join(folder, 'orders.db')) }));
  await Order.createMany(makeOrders(ROWS));
  const api = new CrudController({ authorize: () => true }).crud('orders', Order, {
    readModel: (order) => order.toJSON(),
    sortable: ['id'],
    filterable: ['id'],
    maxPerPage: 1000,
  });
  const listener = getRequestListener(api.handle, { overrideGlobalObjects: false });
  return {
    name: 'orders-api',
    configurePreviewServer({ middlewares }) {
      middlewares.use((request, response, next) =>
        request.url.startsWith('/api/') ? void listener(request, response) : next(),
      );
    },
  };
}

/** Times `work` on a page, and finds the longest task of the page meanwhile. */
async function watch(page, work) {
  await page.evaluate(() => {
    window.tasks = [];
    new PerformanceObserver((list) =>
      window.tasks.push(...list.getEntries().map(({ duration }) => duration)),
    ).observe({ type: 'longtask' });
  });
  const start = performance.now();
  await work();
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  return [`${seconds} s`, `${(await page.evaluate(() => Math.max(0, ...window.tasks))) || 'under 50'} ms`];
}

export async function benchLoads(context, folder) {
  const row = table(`Loading ${ROWS.toLocaleString('en')} rows`, 'Work', 'Time', 'Longest task');
  const page = await context.newPage();
  page.setDefaultTimeout(300_000);

  await page.goto('/pair/');
  row(
    'First sync',
    ...(await watch(page, async () =>
      assert.equal(await page.evaluate(() => window.operations.firstSync()), ROWS),
    )),
  );

  const orders = makeOrders(ROWS);
  const csv = [Object.keys(orders[0]), ...orders.map(Object.values)].map((cells) => cells.join()).join('\n');
  await page.goto('/admin/#/orders/import');
  await page.waitForSelector('[type=file]');
  const file = join(folder, 'orders.csv');
  writeFileSync(file, csv);
  const start = page.getByRole('button', { name: /^Import 100,000/ });
  row(
    'CSV: read, check and preview',
    ...(await watch(page, () => page.setInputFiles('[type=file]', file).then(() => start.waitFor()))),
  );
  row(
    'CSV: write, and show the list',
    ...(await watch(page, () => start.click().then(() => page.waitForSelector('text=of 100,000')))),
  );
  await page.close();
}
