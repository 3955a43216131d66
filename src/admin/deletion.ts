// A delete is carried out at once. Undo writes back what it took, so a tab that closes leaves it deleted.
import {
  ActiveRecord,
  type AnyRecord,
  Application,
  ConflictError,
  type Key,
  type RelationInfo,
  type Row,
  ValidationError,
  formatNumber,
} from '../index.js';
import { chunksOf } from '../support/waiting.js';
import { Admin, policyAllows } from './admin.js';
import { explain } from './messages.js';
import { text } from './screen.js';
import { type Affected, Undo, rowId } from './undo.js';

const UNDO_TIME = 15_000;
const NAMED_BLOCKERS = 3;

const childrenOf = ({ model }: Admin): RelationInfo[] =>
  model
    .getRelations()
    .filter((relation) => relation.kind === 'children' && policyAllows(relation.model, 'list'));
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
  const taken = new Set(keys.map((key) => rowId(admin.schema.table, key)));

  for (const parents of affected) {
    for (const relation of parents.unset ? [] : childrenOf(parents.admin)) {
      if (ruleOf(relation) === 'restrict') continue;
      const { schema } = relation.model;
      const unset = ruleOf(relation) === 'set-null' ? relation.reference.name : undefined;
      const children = (await childRows(relation, parents)).filter(
        (row) => !taken.has(rowId(schema.table, schema.keyOf(row))),
      );
      if (!unset) for (const row of children) taken.add(rowId(schema.table, schema.keyOf(row)));
      if (children.length > 0) affected.push({ admin: Admin.of(relation.model), rows: children, unset });
    }
  }
  return affected;
}

/** Without an override of `isDeletable()`, the delete itself finds the same. */
async function askModels(affected: Affected[]): Promise<void> {
  for (const { admin, rows, unset } of affected) {
    const hasOwnSay = !unset && new admin.model().isDeletable !== ActiveRecord.prototype.isDeletable;
    for (const row of hasOwnSay || admin.model.declaredPolicy?.can ? rows : []) {
      const record = await admin.model.hydrateFromRow(row);
      const isAllowed = policyAllows(admin.model, unset ? 'edit' : 'delete', record);
      if (isAllowed && (!hasOwnSay || (await record.isDeletable()))) continue;
      const name = admin.can('show', record) ? `${admin.title} · ${record.getLabel()}` : admin.title;
      throw new ConflictError('DELETE_RESTRICTED', text('NOT_DELETABLE', name));
    }
  }
}

/** Throws if the record's model, or that of one in its cascade, refuses. */
export async function requireDeletable(admin: Admin, record: AnyRecord): Promise<void> {
  await askModels(await traceCascade(admin, [record.getId()!]));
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

/** One delete as the user sees it, which may take many batches. */
export class Deletion {
  readonly #admin: Admin;
  readonly #undo: Undo;

  constructor(admin: Admin) {
    this.#admin = admin;
    this.#undo = new Undo(admin);
  }

  /** All or none of the records. */
  async remove(records: AnyRecord[]): Promise<void> {
    const { model, schema } = this.#admin;
    const keys = records.map((record) => record.getId()!);
    const affected = await traceCascade(this.#admin, keys);
    try {
      await askModels(affected);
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
    this.#undo.add(affected);
  }

  offerUndo(name?: string): void {
    this.#undo.offer(text('DELETED'), name, UNDO_TIME);
  }
}

/** Tells whether the record is gone. */
export async function deleteOne(admin: Admin, record: AnyRecord): Promise<boolean> {
  const deletion = new Deletion(admin);
  try {
    await deletion.remove([record]);
  } catch (error) {
    if (!(error instanceof ConflictError || error instanceof ValidationError)) throw error;
    Application.getInstance().toast(
      text('NOT_DELETED', record.getLabel()),
      explain(admin, error),
      'warning',
      {
        duration: UNDO_TIME,
      },
    );
    return false;
  }
  deletion.offerUndo(record.getLabel());
  return true;
}
