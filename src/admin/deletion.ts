// A delete is carried out at once. Undo writes back what it took, so a tab that closes leaves it deleted.
import {
  type AnyRecord,
  Application,
  ConflictError,
  type Key,
  type RelationInfo,
  type Row,
  type Schema,
  ValidationError,
  type Write,
  formatNumber,
} from '../index.js';
import { chunksOf } from '../support/objects.js';
import { Admin } from './admin.js';
import { handler, text } from './screen.js';

const UNDO_TIME = 15_000;
const NAMED_BLOCKERS = 3;

/** Rows of one model: taken by the delete or, with `unset`, left without that reference. */
interface Affected {
  admin: Admin;
  rows: Row[];
  unset?: string;
}

const idOf = (schema: Schema, key: unknown): string => schema.table + JSON.stringify(key);
const childrenOf = ({ model }: Admin): RelationInfo[] =>
  model.getRelations().filter(({ kind }) => kind === 'children');
const ruleOf = ({ reference }: RelationInfo): string => reference.settings.reference!.onDelete ?? 'restrict';

async function childRows({ model, reference }: RelationInfo, { admin, rows }: Affected): Promise<Row[]> {
  const pages: Row[][] = [];
  for (const chunk of chunksOf(rows, 100)) {
    const where = [
      { op: 'in' as const, property: reference.name, values: chunk.map((row) => admin.schema.keyOf(row)) },
    ];
    pages.push((await Admin.of(model).model.getStore().select(model.schema, { where })).rows);
  }
  return pages.flat();
}

/** Parents come before their children. */
async function traceCascade(admin: Admin, keys: Key[]): Promise<Affected[]> {
  const rows = (await admin.model.getStore().get(admin.schema, keys)).filter((row) => row !== null);
  const affected: Affected[] = [{ admin, rows }];
  const taken = new Set(keys.map((key) => idOf(admin.schema, key)));

  for (const parents of affected) {
    for (const relation of parents.unset ? [] : childrenOf(parents.admin)) {
      if (ruleOf(relation) === 'restrict') continue;
      const { schema } = relation.model;
      const unset = ruleOf(relation) === 'set-null' ? relation.reference.name : undefined;
      const children = (await childRows(relation, parents)).filter(
        (row) => !taken.has(idOf(schema, schema.keyOf(row))),
      );
      if (!unset) for (const row of children) taken.add(idOf(schema, schema.keyOf(row)));
      if (children.length > 0) affected.push({ admin: Admin.of(relation.model), rows: children, unset });
    }
  }
  return affected;
}

async function describeBlockers(affected: Affected[]): Promise<string[]> {
  const blockers: string[] = [];
  for (const parents of affected.filter(({ unset }) => !unset)) {
    for (const relation of childrenOf(parents.admin).filter((one) => ruleOf(one) === 'restrict')) {
      const rows = await childRows(relation, parents);
      if (rows.length === 0) continue;
      const admin = Admin.of(relation.model);
      const records = await Promise.all(
        rows.slice(0, NAMED_BLOCKERS).map((row) => admin.model.hydrateFromRow(row)),
      );
      const names = records.filter((record) => admin.can('show', record)).map((record) => record.getLabel());
      blockers.push(
        `${formatNumber(rows.length)} × ${admin.title} (${[...names, ...(rows.length > names.length ? ['…'] : [])].join(', ')})`,
      );
    }
  }
  return blockers;
}

/** A child that has since been deleted, or given another parent, is left alone. */
async function restoringWrites({ admin, rows, unset }: Affected): Promise<Write[]> {
  const { schema, model } = admin;
  if (!unset) return rows.map((values) => ({ type: 'insert', schema, values }));
  const current = await model.getStore().get(
    schema,
    rows.map((row) => schema.keyOf(row)),
  );
  return rows
    .filter((_, index) => current[index]?.[unset] === null)
    .map((row) => ({ type: 'update', schema, key: schema.keyOf(row), values: { [unset]: row[unset] } }));
}

/** For a server that takes one write at a time, and may insist on giving out a new key. */
async function writeSingly({ model }: Admin, writes: Write[]): Promise<void> {
  const newKeys = new Map<string, Key>();
  for (const write of writes.filter((one) => 'values' in one)) {
    const { schema } = write;
    const values = { ...write.values };
    for (const reference of schema.references.filter(({ name }) => name in values)) {
      values[reference.name] =
        newKeys.get(idOf(schema.parentOf(reference), values[reference.name])) ?? values[reference.name];
    }

    const send = async (sent: Row): Promise<Row> =>
      (await model.getStore().write([{ ...write, values: sent }]))[0]!;
    const row = await send(values).catch((error: unknown) => {
      const key = schema.autoKey?.name;
      if (!(error instanceof ValidationError) || !key || Object.keys(error.errors).join() !== key)
        throw error;
      return error.stored ?? send({ ...values, [key]: null });
    });
    if (write.type === 'insert') newKeys.set(idOf(schema, schema.keyOf(write.values)), schema.keyOf(row));
  }
}

/** One delete as the user sees it, which may take many batches. */
export class Deletion {
  readonly #admin: Admin;
  readonly #batches: Affected[][] = [];

  constructor(admin: Admin) {
    this.#admin = admin;
  }

  /** All or none of the records. */
  async remove(records: AnyRecord[]): Promise<void> {
    const { model, schema } = this.#admin;
    const keys = records.map((record) => record.getId()!);
    const affected = await traceCascade(this.#admin, keys);
    try {
      if (records.length === 1) await records[0]!.delete();
      else if (schema.key.length === 1)
        await model
          .query()
          .whereAll([{ op: 'in', property: schema.key[0]!.name, values: keys }])
          .delete();
      else
        await model.transaction(async (transaction) =>
          Promise.all(records.map((record) => transaction.delete(record))),
        );
    } catch (error) {
      const blockers =
        error instanceof ConflictError && records.length === 1
          ? await describeBlockers(affected).catch(() => [])
          : [];
      throw blockers.length > 0
        ? new ConflictError('DELETE_RESTRICTED', text('BLOCKED_BY', blockers.join('; ')))
        : error;
    }
    this.#batches.push(affected);
  }

  offerUndo(name?: string): void {
    const app = Application.getInstance();
    const counts = new Map<string, number>();
    for (const { admin, rows, unset } of this.#batches.flat()) {
      if (!unset) counts.set(admin.title, (counts.get(admin.title) ?? 0) + rows.length);
    }
    if (counts.size === 0) return;

    const parts = [...counts].map(([title, count], index) =>
      index === 0 && name && count === 1 ? name : `${formatNumber(count)} × ${title}`,
    );
    const action = { label: text('UNDO'), run: handler({ app }, () => this.#undo()) };
    app.toast(text('DELETED'), parts.join(', '), 'success', { action, duration: UNDO_TIME });
  }

  async #undo(): Promise<void> {
    const store = this.#admin.model.getStore();
    const writes = (await Promise.all(this.#batches.toReversed().flat().map(restoringWrites))).flat();
    const isLocal = store.reserveKeys !== undefined;
    if (isLocal) await store.write(writes);
    else await writeSingly(this.#admin, writes);
    Application.getInstance().toast(text('RESTORED'), '', 'success');
  }
}

/** Tells whether the record is gone. */
export async function deleteOne(admin: Admin, record: AnyRecord): Promise<boolean> {
  const deletion = new Deletion(admin);
  try {
    await deletion.remove([record]);
  } catch (error) {
    if (!(error instanceof ConflictError || error instanceof ValidationError)) throw error;
    Application.getInstance().toast(text('NOT_DELETED', record.getLabel()), error.message, 'warning', {
      duration: UNDO_TIME,
    });
    return false;
  }
  deletion.offerUndo(record.getLabel());
  return true;
}
