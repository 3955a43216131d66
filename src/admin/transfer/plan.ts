// What an import would write, and every reason why a row would be refused. Nothing is written here.
import type { AnyRecord, Key, Property, Row } from '../../index.js';
import { groupBy, isEqual } from '../../support/objects.js';
import { breathe, chunksOf, eachInTurn } from '../../support/waiting.js';
import { type Admin, isSecret, valuesOf } from '../admin.js';
import { text } from '../screen.js';
import { type Link, inLevels } from './levels.js';
import type { Problem, Reading } from './reading.js';
import { type Resolution, resolveReference } from './references.js';

const CHUNK_SIZE = 250;

export type ImportMode = 'both' | 'insert' | 'update';

export interface Plan {
  /** The records to store, with the lines that they come from. */
  lines: Map<AnyRecord, number>;
  /** By line, the references to new records of the same file. */
  links: Map<number, Link[]>;
  /** By line. It keeps those that have been written, whose children may be written later. */
  records: Map<number, AnyRecord>;
  problems: Problem[];
}

export const isUnchanged = (record: AnyRecord): boolean =>
  record.isLoaded() && record.getUpdatedProperties().length === 0;

class Planner {
  readonly plan: Plan;
  readonly #admin: Admin;
  readonly #reading: Reading;
  readonly #mode: ImportMode;
  readonly #parents = new Map<string, Map<string, Resolution>>();
  /** The columns that have a problem, by line. */
  readonly #refused = new Map<number, Set<string>>();
  /** For the key and each unique group, the line that first had each value. */
  readonly #taken = new Map<readonly Property[], Map<string, number>>();

  constructor(admin: Admin, reading: Reading, mode: ImportMode) {
    this.#admin = admin;
    this.#reading = reading;
    this.#mode = mode;
    this.plan = { lines: new Map(), links: new Map(), records: new Map(), problems: [] };
    for (const problem of reading.problems) this.#add(problem);
  }

  async resolveParents(): Promise<void> {
    for (const reference of this.#admin.schema.references.filter(({ name }) =>
      this.#reading.mapping.includes(name),
    )) {
      this.#parents.set(reference.name, await resolveReference(this.#admin, reference, this.#reading));
    }
  }

  async planRows(given: Reading['rows']): Promise<void> {
    const { model, schema } = this.#admin;
    const rows = given
      .filter(({ line }) => !this.#refused.get(line)?.has(''))
      .map(({ line, values }) => ({ line, values: this.#withParents(line, values) }));
    const keyed = rows.filter(({ values }) => schema.hasKey(values));
    const stored = await model.getStore().get(
      schema,
      keyed.map(({ values }) => schema.keyOf(values)),
    );
    const storedByLine = new Map(keyed.map(({ line }, index) => [line, stored[index]]));

    const records = new Map<AnyRecord, number>();
    await eachInTurn(rows, async ({ line, values }) => {
      const row = storedByLine.get(line);
      records.set(await this.#recordFor(line, values, row ? await model.hydrateFromRow(row) : null), line);
    });
    for (const group of [schema.key, ...schema.uniques]) await this.#checkUnique(group, records);

    for (const [record, line] of records) this.plan.lines.set(record, line);
  }

  /** Takes out the rejected rows, and with them those that would be left without their parent. */
  settle(): void {
    const { lines, links } = this.plan;
    const isAcyclic = ({ name }: Link): boolean =>
      Boolean(this.#admin.schema.property(name).settings.reference!.acyclic);
    const { circular } = inLevels([...links.keys()], links, (link) => link.isKeyless || isAcyclic(link));
    for (const line of circular) this.#refuse(line, links.get(line)![0]!.name, text('CYCLE'));

    const children = groupBy(
      [...links].flatMap(([child, own]) => own.map((link) => ({ ...link, child }))),
      ({ line }) => line,
    );
    // A line that is refused meanwhile is visited too.
    for (const parent of this.#refused.keys())
      for (const { child, name } of children.get(parent) ?? [])
        if (child !== parent) this.#refuse(child, name, text('PARENT_REJECTED', parent));

    for (const [record, line] of lines) {
      if (this.#refused.has(line)) lines.delete(record);
      this.plan.records.set(line, record);
    }
  }

  #withParents(line: number, values: Row): Row {
    const { links } = this.plan;
    const resolved = { ...values };
    for (const [name, resolutions] of this.#parents) {
      const resolution = resolutions.get(values[name] as string);
      if (!resolution) continue;
      resolved[name] = 'problem' in resolution ? null : (resolution.key ?? null);
      if ('problem' in resolution) this.#refuse(line, name, resolution.problem);
      else if (resolution.line !== undefined)
        links.set(line, [
          ...(links.get(line) ?? []),
          { name, line: resolution.line, isKeyless: resolution.key === undefined },
        ]);
    }
    return resolved;
  }

  async #recordFor(line: number, values: Row, stored: AnyRecord | null): Promise<AnyRecord> {
    const admin = this.#admin;
    const record = stored ?? Object.assign(new admin.model(), admin.pinned);
    const keyName = admin.schema.key[0]!.name;
    if (stored ? this.#mode === 'insert' : this.#mode === 'update')
      this.#refuse(line, keyName, text(stored ? 'KEY_EXISTS' : 'KEY_MISSING'));
    else if (!(stored ? admin.can('edit', stored) : admin.can('create')))
      this.#refuse(line, '', text('ACCESS_DENIED_TEXT'));

    for (const name of Object.keys(values)) {
      const given = values[name];
      const property = admin.schema.property(name);
      const value =
        given ?? (property.settings.nullable ? null : property.isList ? [] : property.defaultValue());
      const isKept =
        isEqual(value, valuesOf(record)[name]) || (stored && isSecret(property) && given === null);
      if (isKept) continue;
      if (stored && admin.accessTo(property, stored) !== 'edit')
        this.#refuse(line, name, text('ACCESS_DENIED_TEXT'));
      else valuesOf(record)[name] = value;
    }

    if (!(await record.validate())) {
      for (const [name, messages] of Object.entries(record.getFieldErrors()))
        if (!this.plan.links.get(line)?.some((link) => link.name === name && link.isKeyless))
          this.#refuse(line, name, messages.join(' '));
    }
    return record;
  }

  /** Within the file and, unless it is the key, against the store. */
  async #checkUnique(group: readonly Property[], records: Map<AnyRecord, number>): Promise<void> {
    const { schema, model } = this.#admin;
    const [first] = group as [Property];
    const identify = (values: Row): string => JSON.stringify(group.map(({ name }) => values[name]));
    const taken = this.#taken.get(group) ?? this.#taken.set(group, new Map()).get(group)!;
    const filled = [...records].filter(([record]) =>
      group.every(({ name }) => valuesOf(record)[name] !== null),
    );

    const holders = new Map<string, Key>();
    if (group !== schema.key && filled.length > 0) {
      const values = filled.map(([record]) => first.serialize(valuesOf(record)[first.name]));
      const { rows } = await model
        .getStore()
        .select(schema, { where: [{ op: 'in', property: first.name, values }] });
      for (const row of rows) holders.set(identify(row), schema.keyOf(row));
    }

    for (const [record, line] of filled) {
      const identity = identify(valuesOf(record));
      const earlier = taken.get(identity);
      if (earlier !== undefined) this.#refuse(line, first.name, text('SAME_AS_LINE', earlier));
      else if (holders.has(identity) && !isEqual(holders.get(identity), record.getId()))
        this.#refuse(line, first.name, text('DUPLICATE'));
      else taken.set(identity, line);
    }
  }

  #refuse(line: number, name: string, message: string): void {
    const { sheet, mapping } = this.#reading;
    const column =
      sheet.headings[mapping.indexOf(name)] ??
      (name && this.#admin.labelOf(this.#admin.schema.property(name)));
    // A cell that could not be read is not also reported as missing.
    if (!this.#refused.get(line)?.has(column)) this.#add({ line, column, message });
  }

  #add(problem: Problem): void {
    this.plan.problems.push(problem);
    this.#refused.set(
      problem.line,
      (this.#refused.get(problem.line) ?? new Set<string>()).add(problem.column),
    );
  }
}

export async function planImport(
  admin: Admin,
  reading: Reading,
  mode: ImportMode,
  signal: AbortSignal,
  onProgress: (fraction: number) => void,
): Promise<Plan> {
  const planner = new Planner(admin, reading, mode);
  await planner.resolveParents();
  for (const [index, rows] of chunksOf(reading.rows, CHUNK_SIZE).entries()) {
    signal.throwIfAborted();
    onProgress((index * CHUNK_SIZE) / reading.rows.length);
    await planner.planRows(rows);
    await breathe();
  }
  planner.settle();
  planner.plan.problems.sort((a, b) => a.line - b.line);
  return planner.plan;
}
