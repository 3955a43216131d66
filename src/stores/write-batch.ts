// The rules of writing, the same for every local store: keys, uniqueness, references and what a delete entails.
import type { Write, WriteOptions } from '../query/store.js';
import type { Catalog } from '../schema/catalog.js';
import type { Key, Row } from '../schema/declarations.js';
import type { Property } from '../schema/property.js';
import type { Schema } from '../schema/schema.js';
import { addExactly } from '../support/exact-sums.js';
import { ConflictError, ValidationError } from '../support/errors.js';
import { canonicalJson, copy, groupBy, isEqual, mapValues } from '../support/objects.js';
import { chunksOf } from '../support/waiting.js';
import { Translator, labelFor } from '../support/translator.js';
import { ByRow } from './by-row.js';
import { checkAcyclic } from './cycles.js';
import { recordChanged, recordNotFound } from './record-errors.js';
import { SEQUENCE, type Tables } from './tables.js';

const CHUNK_SIZE = 250;

interface WrittenRow {
  schema: Schema;
  row: Row;
  changed: string[];
  /** The position of the write in the batch. */
  index: number;
}

/** Hears of each row that the write at `index` changes, its own first. */
export type RowObserver = (index: number, schema: Schema, before: Row | null, after: Row | null) => void;

function refuse(properties: readonly Property[], code: string, index: number): never {
  const errors = Object.fromEntries(properties.map(({ name }) => [name, [Translator.do(code)]]));
  throw new ValidationError(errors, { code, index });
}

/** The limits are checked again, since the sum is not the one that was validated. */
export function incrementedValues(
  { schema, increments = {} }: Extract<Write, { type: 'update' }>,
  stored: Row,
  index: number,
): Row {
  return mapValues(increments, (difference, name) => {
    const { type, limits } = schema.property(name);
    const value = addExactly(stored[name], difference);
    const problem = type.check!(value, limits);
    if (problem) throw new ValidationError({ [name]: [problem] }, { index });
    return value;
  });
}

/** Applies writes inside one transaction. If this throws, the caller rolls that transaction back. */
export function applyWrites(
  catalog: Catalog,
  tables: Tables,
  writes: readonly Write[],
  options: WriteOptions = {},
  observer?: RowObserver,
): Promise<(Row | null)[]> {
  return new WriteBatch(catalog, tables, observer).apply(writes, options);
}

class WriteBatch {
  readonly #catalog: Catalog;
  readonly #tables: Tables;
  readonly #observer: RowObserver | undefined;
  readonly #written = new ByRow<WrittenRow>();
  readonly #deleted = new ByRow<{ schema: Schema; key: Key; index: number }>();
  #stored = new ByRow<Row>();
  readonly #parents = new ByRow<Promise<Row | null>>();
  readonly #rivals = new ByRow<Promise<Map<string, Row[]>>>();
  readonly #sequences = new Map<Schema, number>();

  constructor(catalog: Catalog, tables: Tables, observer: RowObserver | undefined) {
    this.#observer = observer;
    this.#catalog = catalog;
    this.#tables = tables;
  }

  async apply(
    writes: readonly Write[],
    { onProgress, signal, mayLack }: WriteOptions,
  ): Promise<(Row | null)[]> {
    const rows: (Row | null)[] = [];
    for (const chunk of chunksOf(writes, CHUNK_SIZE)) {
      if (rows.length > 0) await this.#tables.pause();
      signal?.throwIfAborted();
      onProgress?.(rows.length / writes.length);
      await this.#readAhead(chunk);
      for (const write of chunk) rows.push(copy(await this.#applyOne(write, rows.length)));
    }
    for (const [schema, last] of this.#sequences) this.#tables.setEntry(SEQUENCE, schema.table, last);

    // Constraints hold for the batch as a whole, so that a child may come before its parent.
    const bound = this.#written
      .values()
      .filter(({ schema }) => schema.uniques.length + schema.references.length > 0);
    await this.#checkAll(bound, (written) => this.#checkRow(written, mayLack));
    await this.#checkAll(this.#deleted.values(), ({ schema, key }) => this.#checkUnreferenced(schema, key));
    signal?.throwIfAborted();
    return rows;
  }

  /** Asks for a chunk's rows together. One round trip each would take most of a bulk write's time. */
  async #readAhead(writes: readonly Write[]): Promise<void> {
    this.#stored = new ByRow();
    const read = async (write: Write): Promise<void> => {
      const { schema } = write;
      this.#catalog.require(schema);
      const key =
        write.type !== 'insert' ? write.key : schema.hasKey(write.values) ? schema.keyOf(write.values) : null;
      const row = key !== null && (await this.#tables.get(schema, key));
      if (row) this.#stored.set(schema, key, row);
    };
    await Promise.all(writes.map(read));
  }

  /** The row as this batch has left it so far. Its key is among those read ahead. */
  #current(schema: Schema, key: Key): Row | null {
    if (this.#deleted.get(schema, key)) return null;
    return this.#written.get(schema, key)?.row ?? this.#stored.get(schema, key) ?? null;
  }

  async #checkAll<T extends { index: number }>(items: T[], check: (item: T) => Promise<void>): Promise<void> {
    items.sort((a, b) => a.index - b.index);
    for (const [position, chunk] of chunksOf(items, CHUNK_SIZE).entries()) {
      if (position > 0) await this.#tables.pause();
      // The first failure in the batch's order is reported, whichever came to light first.
      for (const outcome of await Promise.allSettled(chunk.map(check)))
        if (outcome.status === 'rejected') throw outcome.reason;
    }
  }

  async #applyOne(write: Write, index: number): Promise<Row | null> {
    if (write.type === 'insert') return this.#insert(write.schema, write.values, index);

    const { schema, key } = write;
    const stored = this.#current(schema, key);
    if (write.type === 'update') {
      if (!stored) throw recordNotFound(schema, key);
      return this.#update(
        schema,
        stored,
        { ...write.values, ...incrementedValues(write, stored, index) },
        index,
      );
    }
    if (write.type === 'delete' && stored) await this.#delete(schema, stored, index);
    if (write.type === 'expect' && !isEqual(stored, write.row)) throw recordChanged(schema, key);
    if (write.type === 'expect' && stored) this.#tables.hold?.(schema, key);
    return null;
  }

  async #insert(schema: Schema, values: Row, index: number): Promise<Row> {
    const row = copy(values);
    const autoKey = schema.autoKey?.name;
    const isKeyGiven = schema.hasKey(row);
    if (!isKeyGiven && !autoKey) refuse(schema.key, 'REQUIRED', index);
    if (isKeyGiven && this.#current(schema, schema.keyOf(row))) refuse(schema.key, 'DUPLICATE', index);

    if (autoKey && this.#tables.takeKey) {
      if (!Number.isSafeInteger(row[autoKey] ?? 0)) refuse(schema.key, 'NOT_AN_INTEGER', index);
      row[autoKey] = await this.#tables.takeKey(schema, (row[autoKey] as number | undefined) ?? null);
    } else if (autoKey) {
      const last =
        this.#sequences.get(schema) ?? (await this.#tables.getEntry<number>(SEQUENCE, schema.table)) ?? 0;
      row[autoKey] ??= last + 1;
      if (!Number.isSafeInteger(row[autoKey])) refuse(schema.key, 'NOT_AN_INTEGER', index);
      this.#sequences.set(schema, Math.max(last, row[autoKey] as number));
    }
    return this.#put(schema, null, row, Object.keys(row), index);
  }

  #update(schema: Schema, stored: Row, values: Row, index: number): Row {
    // Two files that look alike may still differ.
    const changed = Object.keys(values).filter(
      (name) => values[name] instanceof Blob || !isEqual(values[name], stored[name]),
    );
    const changedKey = schema.key.filter(({ name }) => changed.includes(name));
    if (changedKey.length > 0) refuse(changedKey, 'KEY_CANNOT_CHANGE', index);
    // The stored row is the base: it holds other tabs' edits, and the fields that are no longer declared.
    return changed.length > 0
      ? this.#put(schema, stored, { ...stored, ...copy(values) }, changed, index)
      : stored;
  }

  #put(schema: Schema, before: Row | null, row: Row, changed: string[], index: number): Row {
    this.#observer?.(index, schema, before, row);
    const key = schema.keyOf(row);
    const earlier = this.#written.get(schema, key);
    this.#tables.put(schema, key, row, before);
    this.#written.set(schema, key, {
      schema,
      row,
      index,
      changed: earlier ? changed.concat(earlier.changed) : changed,
    });
    this.#deleted.delete(schema, key);
    return row;
  }

  async #delete(schema: Schema, stored: Row, index: number): Promise<void> {
    const key = schema.keyOf(stored);
    // A cascade may reach a row by two ways.
    if (this.#deleted.get(schema, key)) return;
    this.#observer?.(index, schema, stored, null);
    // The row goes first, which ends a cascade that runs in a circle.
    this.#tables.delete(schema, key, stored);
    this.#written.delete(schema, key);
    this.#deleted.set(schema, key, { schema, key, index });

    for (const { schema: child, reference } of this.#catalog.childrenOf(schema)) {
      const { onDelete = 'restrict' } = reference.settings.reference!;
      if (onDelete === 'restrict') continue;
      for (const row of await this.#tables.find(child, reference.name, key)) {
        if (onDelete === 'cascade') await this.#delete(child, row, index);
        else this.#update(child, row, { [reference.name]: null }, index);
      }
    }
  }

  async #checkRow(
    { schema, row, changed, index }: WrittenRow,
    mayLack: WriteOptions['mayLack'],
  ): Promise<void> {
    for (const group of schema.uniques) {
      if (!group.some(({ name }) => changed.includes(name)) || group.some(({ name }) => row[name] == null))
        continue;
      const candidates = await this.#rivalsOf(schema, group, row);
      const twins = candidates.filter((other) => group.every(({ name }) => isEqual(other[name], row[name])));
      if (twins.length > 1)
        refuse(group, 'DUPLICATE', Math.max(...twins.map((twin) => this.#indexOf(schema, twin))));
    }

    for (const reference of schema.references) {
      const key = row[reference.name] as Key | null;
      // A parent that lives in another store is that store's to guard.
      const parent = this.#catalog.find(reference.parentTable!);
      if (!parent || key == null || !changed.includes(reference.name)) continue;

      if (!this.#parents.get(parent, key)) this.#parents.set(parent, key, this.#tables.get(parent, key));
      if (!(await this.#parents.get(parent, key)) && !mayLack?.(schema, reference))
        refuse([reference], 'BROKEN_REFERENCE', index);
      if (reference.settings.reference!.acyclic)
        await checkAcyclic(
          schema,
          schema.keyOf(row),
          { [reference.name]: key },
          (above) => {
            this.#tables.hold?.(schema, above);
            return this.#tables.get(schema, above);
          },
          index,
        );
    }
  }

  /** The rows that may have the same values. Many can share a group's first, so those are read and sorted out once. */
  async #rivalsOf(schema: Schema, group: readonly Property[], row: Row): Promise<Row[]> {
    const { name } = group[0]!;
    if (group.length === 1) return this.#tables.find(schema, name, row[name]);

    const valuesIn = (one: Row): string => canonicalJson(group.map((property) => one[property.name]));
    const id = canonicalJson([schema.uniques.indexOf(group as Property[]), row[name]]);
    if (!this.#rivals.get(schema, id))
      this.#rivals.set(
        schema,
        id,
        this.#tables.find(schema, name, row[name]).then((rows) => groupBy(rows, valuesIn)),
      );
    return (await this.#rivals.get(schema, id)!).get(valuesIn(row)) ?? [];
  }

  #indexOf(schema: Schema, row: Row): number {
    return this.#written.get(schema, schema.keyOf(row))?.index ?? 0;
  }

  async #checkUnreferenced(schema: Schema, key: Key): Promise<void> {
    for (const { schema: child, reference } of this.#catalog.childrenOf(schema)) {
      if ((reference.settings.reference!.onDelete ?? 'restrict') !== 'restrict') continue;
      const { length } = await this.#tables.find(child, reference.name, key);
      if (length === 0) continue;
      const names = [labelFor(schema.table), String(key), length, labelFor(child.table)];
      throw new ConflictError('DELETE_RESTRICTED', Translator.do('DELETE_RESTRICTED', names));
    }
  }
}
