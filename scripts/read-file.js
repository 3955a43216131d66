// Prints what the import screen would read from a file, for one of the demo's tables. Run `npm run build` first.
//   node scripts/read-file.js orders orders.csv [orderDate=day-first freight=decimal-comma]
import { openAsBlob } from 'node:fs';
import { readRecords } from 'pair-spa/admin';
import { runnerImport } from 'vite';

const [table, path, ...answers] = process.argv.slice(2);
const alias = { 'pair-spa': new URL('../src/index.ts', import.meta.url).pathname };
const { models } = (await runnerImport('./demo/models.ts', { resolve: { alias } })).module;
const model = models.find(({ schema }) => schema.table === table);

try {
  if (!model || !path)
    throw new Error(`Name a table (${models.map(({ schema }) => schema.table).join(', ')}) and a file.`);
  const options = { answers: Object.fromEntries(answers.map((answer) => answer.split('='))) };
  const { rows, questions, problems, mapping } = await readRecords(model, await openAsBlob(path), options);

  const complaints = [
    ...(mapping.some(Boolean) ? [] : [`No column is a property of ${table}.`]),
    ...questions
      .filter(({ answer }) => !answer)
      .map(
        ({ line, column, example, property, choices }) =>
          `Row ${line}, ${column}: "${example}" can be read in two ways. Add ${property}=${choices.join(' or =')}.`,
      ),
    ...problems.map(({ line, column, message }) => `Row ${line}, ${column}: ${message}`),
  ];
  if (complaints.length > 0) throw new Error(complaints.join('\n'));
  for (const { values } of rows)
    console.log(
      JSON.stringify(Object.fromEntries(Object.entries(values).sort(([a], [b]) => a.localeCompare(b)))),
    );
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
