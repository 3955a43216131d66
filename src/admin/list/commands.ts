// What the list's buttons do.
import {
  type AnyRecord,
  Form,
  type Key,
  type PageRequest,
  type Property,
  formFor,
  formatNumber,
  html,
} from '../../index.js';
import { chunksOf } from '../../support/waiting.js';
import { actOnMany } from '../actions.js';
import { type Admin, isAudit, valuesOf } from '../admin.js';
import { Deletion } from '../deletion.js';
import { inputOf } from '../edit/inputs.js';
import { showForm } from '../form-dialog.js';
import { BATCH_SIZE, type Job, type Source, runJob, workThrough } from '../jobs.js';
import { type AdminLink, mayChangeLinks } from '../links.js';
import { Modal } from '../modal.js';
import type { Action } from '../options.js';
import { pickLinks } from '../pick-links.js';
import { requirePermission, text } from '../screen.js';
import { exportRecords } from '../transfer/export.js';
import type { List } from './list-screen.js';

export { actOnRecord } from '../actions.js';
export { deleteOne } from '../deletion.js';

const matches = ({ state, total }: List): Source => ({ total, batches: state.query().batches(BATCH_SIZE) });

/** Undefined if they could not be read. */
async function matchingKeys({ admin, state }: List): Promise<Key[] | undefined> {
  if (admin.model.getStore().selectKeys) return state.query().keys();
  let keys: Key[] = [];
  const read = async ({ signal }: Job): Promise<void> => {
    keys = await state.query().abortOn(signal).keys();
  };
  return (await runJob(text('WORKING'), read, { isQuiet: true })).isComplete ? keys : undefined;
}

/** A ticked row may have been deleted since. */
async function remainingKeys(list: List): Promise<Key[]> {
  const keys = tickedKeys(list);
  const rows = await list.admin.model.getStore().get(list.admin.schema, keys);
  return keys.filter((_, index) => rows[index]);
}

/** The rows are fixed before the user is asked, so that one which arrives meanwhile is left alone. */
async function selection(list: List): Promise<Source | undefined> {
  const keys = list.visit.isAllSelected ? await matchingKeys(list) : await remainingKeys(list);
  return keys && withKeys(list, keys);
}

const tickedKeys = ({ visit }: List): Key[] => [...visit.selected.values()].map((record) => record.getId()!);

/** The rows may have changed, or gone, since they were chosen. */
function withKeys({ admin }: List, keys: Key[]): Source {
  async function* batches(): AsyncGenerator<AnyRecord[]> {
    for (const chunk of chunksOf(keys, BATCH_SIZE)) {
      const rows = await admin.model.getStore().get(admin.schema, chunk);
      yield await Promise.all(
        rows.filter((row) => row !== null).map((row) => admin.model.hydrateFromRow(row)),
      );
    }
  }
  return { total: keys.length, batches: batches() };
}

function finish({ visit, view }: List): void {
  visit.clearSelection();
  if (!view.request.signal.aborted) view.redraw();
}

export function exportMatches(list: List): Promise<void> {
  const { admin, view, state } = list;
  return exportRecords(admin, view, {
    ...matches(list),
    columns: state.columns,
    keys: (signal) => state.query().abortOn(signal).keys(),
  });
}

export function exportSelection(list: List): Promise<void> {
  if (list.visit.isAllSelected) return exportMatches(list);
  const keys = tickedKeys(list);
  return exportRecords(list.admin, list.view, {
    ...withKeys(list, keys),
    columns: list.state.columns,
    keys: () => keys,
  });
}

export async function actOnSelection(list: List, action: Action): Promise<void> {
  const source = await selection(list);
  if (source && (await actOnMany(list.admin, list.view, action, source))) finish(list);
}

export async function deleteSelection(list: List): Promise<void> {
  const { admin, view } = list;
  const source = await selection(list);
  if (
    !source ||
    !(await view.app.confirm(text('DELETE_N', formatNumber(source.total)), '', {
      confirmText: text('DELETE'),
      danger: true,
    }))
  )
    return;

  const deletion = new Deletion(admin);
  const check = (record: AnyRecord): void => requirePermission(admin, 'delete', record);
  const work = {
    check,
    one: (record: AnyRecord) => deletion.remove([record]),
    many: (records: AnyRecord[]) => deletion.remove(records),
  };
  await runJob(text('DELETING'), (job) => workThrough(job, source, work), { isQuiet: true });
  deletion.offerUndo();
  finish(list);
}

export async function attachSelection(list: List, link: AdminLink): Promise<void> {
  const { admin, view } = list;
  const source = await selection(list);
  const keys =
    source && (await pickLinks(link, text('N_SELECTED', formatNumber(source.total)), view.request.signal));
  if (!keys) return;

  function check(record: AnyRecord): void {
    if (!mayChangeLinks(admin, link, record)) throw new Error(text('ACCESS_DENIED_TEXT'));
  }
  const one = (record: AnyRecord): Promise<unknown> => record.attach(link.name, keys);
  const many = (records: AnyRecord[]): Promise<void> =>
    admin.model.transaction(async (transaction) => {
      transaction.staged.readsLocally = true;
      for (const record of records) await one(transaction.join(record));
    });
  const work = { check, one, ...('reserveKeys' in admin.model.getStore() && { many }) };
  await runJob(text('SAVING'), (job) => workThrough(job, source, work));
  finish(list);
}

/** Asks for one property and its value. */
function askForChange(
  admin: Admin,
  count: number,
  signal: AbortSignal,
): Promise<{ property: Property; value: unknown } | undefined> {
  const isOffered = (property: Property): boolean =>
    admin.accessTo(property) === 'edit' &&
    !property.settings.primary &&
    !property.settings.unique &&
    !isAudit(property) &&
    !inputOf(admin, property.name).compute &&
    (admin.options.fields?.includes(property.name) ?? true);
  const properties = admin.visible().filter(isOffered);
  const modal = new Modal<{ property: Property; value: unknown }>(text('EDIT_SELECTED'), signal);

  function show(property: Property): void {
    const record = new admin.model();
    const form = formFor(record, [property.name]);
    form.control(property.name).label(text('NEW_VALUE'));
    const chooser = new Form()
      .select('$property')
      .label(text('FIELD'))
      .options(properties.map((one) => [one.name, admin.labelOf(one)]))
      .value(property.name);

    const onChange = ({ target }: Event): void =>
      show(admin.schema.property((target as HTMLSelectElement).value));
    function submit(request: PageRequest): { property: Property; value: unknown } {
      // An empty control that was left alone means "clear", which a new record's default would undo.
      const isCleared = form.control(property.name).getValue() === null && property.settings.nullable;
      return {
        property,
        value: isCleared ? null : valuesOf(record.populateByRequest(request))[property.name],
      };
    }
    const fields = html`<div @change=${onChange}>${chooser.renderLabel()}${chooser.render()}</div>
      ${form.renderFields()}`;
    showForm(modal, {
      form,
      fields,
      note: text('N_SELECTED', formatNumber(count)),
      submitLabel: text('APPLY'),
      submit,
    });
  }

  if (properties[0]) show(properties[0]);
  else
    modal.show(
      html`<p>${text('ACCESS_DENIED_TEXT')}</p>
        ${modal.buttons('')}`,
    );
  return modal.closed;
}

export async function editSelection(list: List): Promise<void> {
  const { admin, view } = list;
  const source = await selection(list);
  const change = source && (await askForChange(admin, source.total, view.request.signal));
  if (!change) return;

  const { property, value } = change;
  function check(record: AnyRecord): void {
    requirePermission(admin, 'edit', record);
    if (admin.accessTo(property, record) !== 'edit') throw new Error(text('ACCESS_DENIED_TEXT'));
    valuesOf(record)[property.name] = value;
  }
  const work = {
    check,
    one: (record: AnyRecord) => record.store(),
    many: (records: AnyRecord[]) => admin.model.storeMany(records),
  };
  await runJob(text('SAVING'), (job) => workThrough(job, source, work));
  finish(list);
}
