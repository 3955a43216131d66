// From a sheet's cells to typed values, column by column.
import type { Property, Row } from '../../index.js';
import { describeValue } from '../../support/errors.js';
import { LongNumber } from '../../support/long-numbers.js';
import { isEqual, own } from '../../support/objects.js';
import { eachInTurn } from '../../support/waiting.js';
import type { Admin } from '../admin.js';
import { text } from '../screen.js';
import { type CellReader, expectationOf, isText, readersOf, saysNoValue } from './cells.js';
import { unguard } from './guard.js';
import { guessMapping } from './mapping.js';
import type { Problem, Question, ReadOptions, Reading, Sheet } from './reading.js';

interface SheetColumn {
  index: number;
  property: Property;
  heading: string;
}

/** A string still to be read, null for an empty cell, undefined for one that is missing, or a value of JSON's. */
function contentOf({ format }: Sheet, cells: unknown[], { index, property }: SheetColumn): unknown {
  const given = cells[index];
  const cell = given instanceof LongNumber && property.type.name !== 'json' ? given.text : given;
  if (format === 'json' && (typeof cell !== 'string' || isText(property))) return cell;
  const content = unguard((cell as string | undefined) ?? '');
  return content !== null && saysNoValue(property, content) ? null : content;
}

/** One way of reading settles a column if it fits cells that the other does not, and the reverse never happens. */
async function chooseReader(
  sheet: Sheet,
  column: SheetColumn,
  { answers }: ReadOptions,
): Promise<{ reader?: CellReader; question?: Question }> {
  const readers = readersOf(column.property);
  const [first, second] = [...readers.values()] as [CellReader, CellReader?];
  if (!second) return { reader: first };

  const fitsOnly = new Set<CellReader>();
  const tried = new Set<unknown>();
  let doubt: { line: number; example: string } | undefined;
  await eachInTurn(sheet.rows, ({ line, cells }) => {
    const cell = contentOf(sheet, cells, column);
    if (typeof cell !== 'string' || tried.has(cell)) return;
    tried.add(cell);
    const values = [first(cell), second(cell)];
    if (isEqual(values[0], values[1])) return;
    if (values.includes(undefined)) fitsOnly.add(values[0] === undefined ? second : first);
    if (!values.includes(undefined) || fitsOnly.size === 2) doubt ??= { line, example: cell };
  });
  if (!doubt || fitsOnly.size === 1) return { reader: [...fitsOnly][0] ?? first };

  const { name } = column.property;
  const choices = [...readers.keys()] as Question['choices'];
  const answer = choices.find((choice) => choice === own(answers, name));
  return {
    reader: answer && readers.get(answer),
    question: { property: name, column: column.heading, ...doubt, choices, answer },
  };
}

export async function interpret(admin: Admin, sheet: Sheet, options: ReadOptions): Promise<Reading> {
  const chosen = Object.values(options.mapping ?? {});
  const mapping = guessMapping(admin, sheet.headings).map((guess, index) => {
    const given = options.mapping?.[index];
    return given !== undefined ? given : chosen.includes(guess) ? null : guess;
  });
  const columns = mapping.flatMap((name, index): SheetColumn[] =>
    name ? [{ index, property: admin.schema.property(name), heading: sheet.headings[index]! }] : [],
  );

  const ways: Awaited<ReturnType<typeof chooseReader>>[] = [];
  for (const column of columns) ways.push(await chooseReader(sheet, column, options));
  const reading: Reading = {
    sheet,
    mapping,
    questions: ways.flatMap(({ question }) => question ?? []),
    rows: [],
    problems: [],
  };
  if (ways.some(({ reader }) => !reader)) return reading;

  await eachInTurn(sheet.rows, ({ line, cells }) => {
    const values: Row = {};
    const complain = (problem: Omit<Problem, 'line'>): number => reading.problems.push({ line, ...problem });
    reading.rows.push({ line, values });
    // A comma that was not quoted has pushed the cells along, so none of them can be trusted.
    if (cells.slice(sheet.headings.length).some((cell) => String(cell).trim())) {
      return complain({ column: '', message: text('TOO_MANY_CELLS', [cells.length, sheet.headings.length]) });
    }

    for (const [position, column] of columns.entries()) {
      const { property, heading } = column;
      const content = contentOf(sheet, cells, column);
      if (content === undefined) continue;
      const isTyped =
        typeof content !== 'string' || (sheet.format === 'json' && property.type.name === 'json');
      const readTyped = (): unknown =>
        property.settings.reference && typeof content === 'number'
          ? String(content)
          : property.type.name === 'decimal'
            ? property.type.parse(content)
            : property.type.cast(property.type.parse(content), property.limits);
      const value = content === null ? null : isTyped ? readTyped() : ways[position]!.reader!(content);
      if (value === undefined)
        complain({
          column: heading,
          message: `${describeValue(content)}: ${expectationOf(property, content)}`,
        });
      // Assigning it to a record would round it.
      else if (property.type.name === 'decimal' && property.cast(value) !== value)
        complain({ column: heading, message: text('TOO_MANY_PLACES', property.limits.scale) });
      else values[property.name] = value;
    }
    return undefined;
  });
  return reading;
}
