// Queries across two tables, beside our plain sorted page and beside Dexie.
import assert from 'node:assert/strict';
import { interleave, quiet, ratio, spread, table } from './report.js';
import { buildPage } from './site.js';

const [ORDERS, CUSTOMERS, ROUNDS] = [100_000, 5000, 11];
const WORDS = ['birch', 'wines', 'fjord', 'market', 'heath'];
const QUERIES = {
  "Page 1 by the customer's name": (round) => ['byName', 1 + (round % 3)],
  "A page in the middle by the customer's name": (round) => ['byName', 2500 + round],
  "A search in the customer's name": (round) => ['search', WORDS[round % WORDS.length]],
  'Customers by their number of orders': (round) => ['byCount', 1 + round],
};

export async function buildRelationPages(site) {
  await buildPage(site, 'related', 'apps/relations');
  await buildPage(site, 'dexie-related', 'peers/dexie-relations');
}

const time = (page, args) =>
  page.evaluate(async ([name, ...rest]) => {
    const start = performance.now();
    const answer = await window.operations[name](...rest);
    return { time: performance.now() - start, answer };
  }, args);
const times = (results) => results.map((result) => result.time);

export async function benchRelations(context) {
  const [pair, dexie] = [await context.newPage(), await context.newPage()];
  await Promise.all([pair.goto('/related/'), dexie.goto('/dexie-related/')]);
  for (const page of [pair, dexie]) await time(page, ['insert', ORDERS, CUSTOMERS]);
  await quiet();

  const row = table(
    '100,000 orders of 5,000 customers, warm, in milliseconds',
    'Work',
    'pair-spa',
    '÷ our plain page',
    'Dexie',
    'Dexie ÷ pair-spa',
    'pair-spa after a write to both',
  );
  const results = [];
  for (const [work, argsFor] of Object.entries(QUERIES)) {
    // These let the engine compile, and are not counted.
    for (let round = 0; round < ROUNDS; round++)
      await time(pair, argsFor(round)).then(() => time(pair, ['plain', 1]));
    const contenders = [
      (round) => time(pair, argsFor(round)),
      (round) => time(pair, ['plain', 1 + round]),
      (round) => time(dexie, argsFor(round)),
    ];
    const [ours, plain, theirs] = await interleave(ROUNDS, contenders, (measure, round) => measure(round));
    assert.deepEqual(
      ...[ours, theirs].map((own) => own.map(({ answer }) => answer)),
      `The answers differ: ${work}`,
    );
    results.push([work, argsFor, times(ours), times(plain), times(theirs)]);
  }
  for (const [work, argsFor, ours, plain, theirs] of results) {
    const [afterWrite] = await interleave(5, [pair], (page, round) =>
      time(page, ['write', 1 + round]).then(() => time(page, argsFor(round))),
    );
    row(
      work,
      spread(ours),
      ratio(ours, plain),
      spread(theirs),
      ratio(theirs, ours),
      spread(times(afterWrite)),
    );
  }
}
