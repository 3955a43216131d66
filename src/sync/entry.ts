// One write that the server has yet to take. docs/storage.md describes how it is stored.
import type { Key, Row } from '../schema/declarations.js';
import { rowId } from '../schema/keys.js';
import { AUDIT_PROPERTIES } from '../schema/schema.js';
import type { FieldErrors } from '../support/errors.js';
import { isEqual, pick } from '../support/objects.js';

/** What a write did to one row. A null `before` is a creation, and a null `after` a deletion. */
export interface Change {
  table: string;
  key: Key;
  before: Row | null;
  after: Row | null;
}

/** Why an entry is set aside, until the user decides. */
export type Hold =
  | { kind: 'rejected'; reason: string; errors: FieldErrors }
  /** `theirs` is the server's row: null if it was deleted. */
  | { kind: 'conflict'; theirs: Row | null }
  /** A create that may or may not have arrived. `twins` are the server's rows that look like it. */
  | { kind: 'uncertain'; twins: Row[] };

export interface Entry {
  /** Rises in the order of writing. */
  id: number;
  idempotencyKey: string;
  writtenAt: Date;
  change: Change;
  /** What a delete did to other rows. The server does the same by itself. */
  effects: Change[];
  /** Set before a request leaves, so that it outlives a crash. Unset only when it is known to have done nothing. */
  isInDoubt?: boolean;
  /** A request has left at some time, and may yet arrive. */
  wasTried?: boolean;
  /** The user has seen the conflict, and wants the delete all the same. */
  isForced?: boolean;
  /** How many times running the server has answered 500, and what it said. */
  failure?: { count: number; message: string };
  hold?: Hold;
}

export const idOf = ({ table, key }: Pick<Change, 'table' | 'key'>): string => rowId(table, key);
export const changesOf = ({ change, effects }: Entry): Change[] => [change, ...effects];

export function typeOf({ before, after }: Change): 'insert' | 'update' | 'delete' {
  return !before ? 'insert' : after ? 'update' : 'delete';
}

/** The properties that the change is about: those it sets or, for a delete, all. Audit fields are the server's. */
export function namesOf({ before, after }: Change): string[] {
  const isConcerned = (name: string): boolean => !before || !after || !isEqual(before[name], after[name]);
  return Object.keys(after ?? before!).filter(
    (name) => isConcerned(name) && !AUDIT_PROPERTIES.includes(name),
  );
}

/** The row as it would be with the change. An edit of a row that is gone keeps showing it. */
export function applyChange(row: Row | null, change: Change): Row | null {
  const { before, after } = change;
  return row && before && after ? { ...row, ...pick(after, namesOf(change)) } : after;
}
