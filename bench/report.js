import { cpus } from 'node:os';
import { setTimeout } from 'node:timers/promises';

const round = (number) => Number(number.toPrecision(number < 100 ? 2 : 3)).toLocaleString('en');

function quantile(numbers, share) {
  const sorted = numbers.toSorted((a, b) => a - b);
  const position = (sorted.length - 1) * share;
  const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
  return below + (above - below) * (position % 1);
}

export const median = (numbers) => quantile(numbers, 0.5);
export const mean = (numbers) => numbers.reduce((sum, number) => sum + number, 0) / numbers.length;

/** The median, and the quartiles around it. */
export function spread(numbers) {
  const quartiles =
    numbers.length > 1 ? ` (${round(quantile(numbers, 0.25))}–${round(quantile(numbers, 0.75))})` : '';
  return round(median(numbers)) + quartiles;
}

export const ratio = (slower, faster) => `${round(median(slower) / median(faster))}x`;
export const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;

/** Prints a Markdown table, and gives the function that adds a row. */
export function table(title, ...headings) {
  const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
  console.log(`\n${title}\n`);
  row(...headings);
  row(...headings.map(() => '---'));
  return row;
}

/** Measures each contender in turn, round after round, so that a drift of the machine hits all alike. */
export async function interleave(rounds, contenders, measure) {
  const results = contenders.map(() => []);
  for (let number = 0; number < rounds; number++) {
    for (const turn of contenders.keys()) {
      const index = (turn + number) % contenders.length;
      results[index].push(await measure(contenders[index], number));
    }
  }
  return results;
}

/** After a large insert the browser compacts its files for seconds, on every core. That is no part of a warm query. */
export async function quiet() {
  const busyTime = () => cpus().reduce((sum, { times }) => sum + times.user + times.sys, 0);
  for (let seconds = 0; seconds < 60; seconds++) {
    const before = busyTime();
    await setTimeout(1000);
    if (busyTime() - before < 200) return;
  }
  console.log('\nThe machine is busy, which slows the figures below.');
}
