import type { Catalog } from '../schema/catalog.js';
import type { Key } from '../schema/declarations.js';
import { PairError, describeValue } from '../support/errors.js';
import { isEqual, isPlainObject, own } from '../support/objects.js';
import type { Entry } from './entry.js';
import type { Outbox, Side } from './outbox.js';
import { PATIENCE } from './push.js';

/**
 * For a conflict: a side, or `{ fields }` with one for each contested property.
 * For a rejected or uncertain write: `retry`. For an uncertain one also `{ sameAs }`, with the key of a twin.
 * For any that is not on its way: `discard`.
 */
export type Decision =
  Side | { fields: Readonly<Record<string, Side>> } | 'retry' | { sameAs: Key } | 'discard';

function refuse(reason: string): never {
  throw new PairError('INVALID_ARGUMENT', `The decision does not fit this write: ${reason}.`);
}

export function decide(outbox: Outbox, entry: Entry, decision: Decision, catalog: Catalog): void {
  const { hold, change, isInDoubt, failure } = entry;

  if (decision === 'discard') {
    if (!hold && isInDoubt && (failure?.count ?? 0) < PATIENCE)
      refuse('it may have reached the server already');
    return outbox.discard(entry);
  }
  if (decision === 'retry') {
    if (!hold || hold.kind === 'conflict') refuse('it was not rejected');
    // A repeat that the user asks for is a new request.
    const idempotencyKey = hold.kind === 'uncertain' ? `${entry.idempotencyKey}.` : entry.idempotencyKey;
    return outbox.ledger.put({ ...entry, idempotencyKey, hold: undefined, isInDoubt: false });
  }
  if (isPlainObject(decision) && 'sameAs' in decision) {
    const twin =
      hold?.kind === 'uncertain' &&
      hold.twins.find((row) => isEqual(catalog.find(change.table)!.keyOf(row), decision.sameAs));
    return outbox.acknowledge(
      entry,
      twin || refuse(`${describeValue(decision.sameAs)} is not one of its twins`),
    );
  }

  if (hold?.kind !== 'conflict') refuse('it is in no conflict');
  outbox.resolve(entry, hold.theirs, (name) => {
    const side = typeof decision === 'string' ? decision : own(decision.fields, name ?? '');
    return side === 'mine' || side === 'theirs'
      ? side
      : refuse(`${name ?? 'the record'} needs "mine" or "theirs"`);
  });
}
