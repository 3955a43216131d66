// Applies a request's writes through the models, with their hooks and validation.
import { findRecord } from '../orm/loading.js';
import type { AnyRecord } from '../orm/model-types.js';
import { deleteRecords, saveRecords } from '../orm/persistence.js';
import { childRelations } from '../orm/relations.js';
import type { Transaction } from '../orm/transaction.js';
import type { Row } from '../schema/declarations.js';
import type { Operation } from '../stores/rest/protocol.js';
import { recordChanged } from '../stores/write-batch.js';
import { ConflictError, type FieldErrors, ValidationError } from '../support/errors.js';
import { own } from '../support/objects.js';
import { Translator } from '../support/translator.js';
import { type Writer, assignBody } from './assignment.js';
import type { Effect } from './commit.js';
import { requireDeletable } from './deletable.js';
import { holdsExpected } from './guards.js';
import { notFound, parseKey } from './keys.js';
import { refuse } from './refusals.js';
import { type Resource, etagOf } from './resource.js';

export interface Step extends Omit<Operation, 'resource' | 'key'> {
  resource: Resource;
  key?: unknown;
  ifMatch?: string | null;
  /** In a batch, deleting a record that is gone succeeds. */
  mayBeGone?: boolean;
}

export interface WriteRequest extends Writer {
  steps: Step[];
  resources: readonly Resource[];
  /** Throws if the user may not do that to a row which a delete reaches. */
  allowEffect(effect: Effect): Promise<void>;
}

async function checkExpected(
  { resource, key, expected = null }: Step,
  record: AnyRecord | null,
): Promise<void> {
  const payload = record && (await resource.present(record));
  if (!holdsExpected(resource.schema, payload, expected)) throw recordChanged(resource.schema, key);
}

async function recordFor(step: Step, transaction: Transaction | undefined): Promise<AnyRecord | null> {
  const { type, resource, key, ifMatch } = step;
  if (type === 'insert') {
    const record = new resource.model();
    return transaction?.join(record) ?? record;
  }

  const record = await findRecord(resource.model, parseKey(resource.schema, key), transaction);
  if (type === 'expect') await checkExpected(step, record);
  else if (!record && !step.mayBeGone) notFound(resource.schema, key);
  if (record && ifMatch && ifMatch !== '*') {
    const current = etagOf(await resource.present(record));
    if (!ifMatch.split(',').some((tag) => tag.trim() === current)) refuse('PRECONDITION_FAILED');
  }
  return record;
}

/** Consecutive steps of one kind go to the store together, so that a child may come before its parent. */
export async function applyGroup(
  steps: Step[],
  writer: Writer,
  transaction: Transaction | undefined,
): Promise<(AnyRecord | null)[]> {
  const { type, resource } = steps[0]!;
  const found: (AnyRecord | null)[] = [];
  for (const step of steps) found.push(await recordFor(step, transaction));
  const records = found.filter((record) => record !== null);

  for (const record of type === 'delete' ? records : []) await requireDeletable(record);
  if (type === 'delete') await deleteRecords(records);
  if (type === 'delete' || type === 'expect') return steps.map(() => null);

  for (const [index, record] of records.entries())
    assignBody(resource, record, steps[index]!.values!, writer, index);
  await saveRecords(records, type);
  return records;
}

/** The error without what it says of fields and tables that the API does not show. */
export async function censor(
  error: unknown,
  { steps, resources }: Pick<WriteRequest, 'steps' | 'resources'>,
  start: number,
): Promise<unknown> {
  const { resource } = steps[start]!;
  if (error instanceof ValidationError) {
    const index = start + error.index;
    const { sample } = await resource.shape();
    const { create, update } = resource.settings.rules;
    const isKnown = (name: string): boolean =>
      name === '' ||
      [sample, steps[index]?.values, create, update].some((names) => own(names, name) !== undefined);
    const errors: FieldErrors = {};
    for (const [name, messages] of Object.entries(error.errors)) {
      if (isKnown(name)) errors[name] = messages;
      else errors[''] ??= [Translator.do('NOT_SAVED')];
    }
    return new ValidationError(errors, { code: error.code, index });
  }

  const isShown = resources.every((parent) =>
    childRelations(parent.schema).every((child) => resources.some(({ schema }) => schema === child.schema)),
  );
  const isRestricted = error instanceof ConflictError && error.code === 'DELETE_RESTRICTED';
  return isRestricted && !isShown
    ? new ConflictError(error.code, 'This resource is referenced and cannot be deleted')
    : error;
}

/** Gives, for each step, the payload of the record as stored; null for a delete or an expectation. */
export async function applySteps(request: WriteRequest, transaction?: Transaction): Promise<(Row | null)[]> {
  const { steps } = request;
  const results: (Row | null)[] = [];
  while (results.length < steps.length) {
    const start = results.length;
    const { type, resource } = steps[start]!;
    const end = steps.findIndex(
      (step, index) => index > start && (step.type !== type || step.resource !== resource),
    );
    try {
      for (const record of await applyGroup(
        steps.slice(start, end < 0 ? undefined : end),
        request,
        transaction,
      ))
        results.push(record && (await resource.present(record)));
    } catch (error) {
      throw await censor(error, request, start);
    }
  }
  return results;
}
