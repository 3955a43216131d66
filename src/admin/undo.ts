// Writes back what deletes took. What it cannot is named, and offered again.
import {
  Application,
  type Key,
  type Row,
  type Store,
  ValidationError,
  type Write,
  type WriteOptions,
  formatNumber,
} from '../index.js';
import { ambient } from '../support/ambient.js';
import { messageOf } from '../support/errors.js';
import { isEqual } from '../support/objects.js';
import type { Admin } from './admin.js';
import { type Job, runJob, stopsAll } from './jobs.js';
import { handler, text } from './screen.js';

const NAMED_KEYS = 10;

/** Rows of one model: taken by the delete or, with `unset`, left without that reference. */
export interface Affected {
  admin: Admin;
  rows: Row[];
  unset?: string;
}

export const rowId = (table: string, key: unknown): string => table + JSON.stringify(key);

type Restoring = Extract<Write, { values: Row }>;

function writeFor({ admin: { schema }, unset }: Affected, row: Row): Restoring {
  if (!unset) return { type: 'insert', schema, values: row };
  return { type: 'update', schema, key: schema.keyOf(row), values: { [unset]: row[unset] } };
}

/** A child that has since been deleted, or given another parent, is left alone. So is a row that is back already. */
async function stillNeeded(
  { admin: { model, schema }, rows, unset }: Affected,
  mayBeBack: boolean,
): Promise<Row[]> {
  if (!unset && !mayBeBack) return rows;
  const keys = rows.map((row) => schema.keyOf(row));
  const current = await model.getStore().get(schema, keys);
  return rows.filter((row, index) =>
    unset ? current[index]?.[unset] === null : !isEqual(current[index], row),
  );
}

export class Undo {
  readonly #store: Store;
  readonly #options: WriteOptions;
  readonly #stay = ambient.stay.signal;
  /** The latest delete first, and in each the parents before their children. */
  #left: Affected[] = [];
  #wasTried = false;
  readonly #newKeys = new Map<string, Key>();

  constructor({ model }: Admin) {
    this.#store = model.getStore();
    this.#options = { isUndo: true, owner: this.#store.owner, restores: this.#store.restores };
  }

  add(affected: readonly Affected[]): void {
    this.#left.unshift(...affected);
  }

  /** `name` stands for a single record. */
  offer(title: string, name: string | undefined, duration: number): void {
    const app = Application.getInstance();
    const counts = new Map<string, number>();
    for (const { admin, rows, unset } of this.#left)
      if (!unset || this.#wasTried) counts.set(admin.title, (counts.get(admin.title) ?? 0) + rows.length);
    if (counts.size === 0 || this.#stay.aborted) return;

    const parts = [...counts].map(([model, count], index) =>
      index === 0 && name && count === 1 ? name : `${formatNumber(count)} × ${model}`,
    );
    const action = { label: text('UNDO'), run: handler({ app }, () => this.#run()) };
    app.toast(title, parts.join(', '), this.#wasTried ? 'warning' : 'success', { action, duration });
  }

  async #run(): Promise<void> {
    const rekeyed: string[] = [];
    if (await this.#restoreAtOnce()) this.#left = [];
    else await runJob(text('RESTORING'), (job) => this.#restoreSingly(job, rekeyed), { isQuiet: true });
    this.#wasTried = true;
    if (this.#stay.aborted) return;

    const app = Application.getInstance();
    const named = rekeyed.length > NAMED_KEYS ? [...rekeyed.slice(0, NAMED_KEYS), '…'] : rekeyed;
    if (named.length > 0)
      app.toast(text('RESTORED'), text('WITH_NEW_KEYS', named.join(', ')), 'info', { duration: 0 });
    else if (this.#left.length === 0) app.toast(text('RESTORED'), '', 'success');
    this.offer(text('NOT_RESTORED'), undefined, 0);
  }

  /** All or nothing, where the store is local. */
  async #restoreAtOnce(): Promise<boolean> {
    if (!this.#store.reserveKeys) return false;
    const writesOf = async (affected: Affected): Promise<Write[]> =>
      (await stillNeeded(affected, this.#wasTried)).map((row) => writeFor(affected, row));
    const writes = (await Promise.all(this.#left.map(writesOf))).flat();
    return this.#store.write(writes, this.#options).then(
      () => true,
      () => false,
    );
  }

  async #restoreSingly(job: Job, rekeyed: string[]): Promise<void> {
    const all = this.#left;
    const total = all.reduce((sum, { rows }) => sum + rows.length, 0);
    const failed = new Set<string>();
    let ending: string | undefined;
    this.#left = [];

    for (const affected of all) {
      const { admin, unset } = affected;
      const { schema } = admin;
      const left: Row[] = [];
      const mayBeBack = this.#wasTried || this.#store.reserveKeys !== undefined;
      const needed = ending ? affected.rows : await stillNeeded(affected, mayBeBack).catch(messageOf);
      if (typeof needed === 'string') ending = needed;

      for (const row of typeof needed === 'string' ? affected.rows : needed) {
        const record = await admin.model.hydrateFromRow(row);
        try {
          if (job.signal.aborted) ending ??= text('CANCELLED');
          if (ending) throw new Error(ending);
          if (schema.references.some(({ name, parentTable }) => failed.has(rowId(parentTable!, row[name]))))
            throw new Error(text('BROKEN_REFERENCE'));
          const key = await this.#restoreOne(affected, row);
          if (!unset && schema.autoKey && key !== record.getId())
            rekeyed.push(`${record.getLabel()} (${String(record.getId())} → ${String(key)})`);
          job.done++;
        } catch (error) {
          if (stopsAll(error)) ending = messageOf(error);
          if (!unset) failed.add(rowId(schema.table, schema.keyOf(row)));
          job.failures.push({ record, message: messageOf(error) });
          left.push(row);
        }
        job.progress((job.done + job.failures.length) / total);
      }
      if (left.length > 0) this.#left.push({ ...affected, rows: left });
    }
  }

  /** A server may insist on giving out a new key, which the rows that follow then use. */
  async #restoreOne(affected: Affected, row: Row): Promise<Key> {
    const { schema, model } = affected.admin;
    const values = { ...row };
    for (const { name, parentTable } of schema.references.filter((reference) => reference.name in row))
      values[name] = this.#newKeys.get(rowId(parentTable!, row[name])) ?? row[name];

    const send = async (sent: Row): Promise<Row> =>
      (await model.getStore().write([writeFor(affected, sent)], this.#options))[0]!;
    const stored = await send(values).catch((error: unknown) => {
      const key = schema.autoKey?.name;
      if (!(error instanceof ValidationError) || !key || Object.keys(error.errors).join() !== key)
        throw error;
      return error.stored ?? send({ ...values, [key]: null });
    });
    this.#newKeys.set(rowId(schema.table, schema.keyOf(row)), schema.keyOf(stored));
    return schema.keyOf(stored);
  }
}
