// npm run simulate -- [seeds] [first seed]. Every fifth seed runs against a server that is like Pair.
import { simulate } from './simulate.js';

const [count = 10_000, first = 1] = process.argv.slice(2).map(Number);
const totals = { failed: 0, written: 0, applied: 0, shown: 0 };

for (let seed = first; seed < first + count; seed++) {
  try {
    for (const [name, number] of Object.entries(await simulate(seed, { isPair: seed % 5 === 0 })))
      totals[name] += number;
  } catch (error) {
    totals.failed++;
    console.error(`Seed ${seed}: ${error.message}`);
  }
}
console.log(
  `${count} seeds, ${totals.failed} failed. Values: ${totals.written} written, ${totals.applied} applied, ${totals.shown} shown to a user.`,
);
process.exitCode = totals.failed > 0 ? 1 : 0;
