// What a SyncedStore tells of itself and of its unsent writes.
import type { Catalog } from '../schema/catalog.js';
import type { Key, Row } from '../schema/declarations.js';
import type { FieldErrors } from '../support/errors.js';
import { type Entry, namesOf, typeOf } from './entry.js';
import { contestedNames } from './merge.js';
import type { PullProgress } from './pull.js';
import { PATIENCE } from './push.js';

export interface SyncStatus {
  /** All but `syncing` say how the last attempt ended. */
  state: 'idle' | 'syncing' | 'offline' | 'unauthorized' | 'failing';
  /** The writes that are waiting to be sent. */
  pending: number;
  /** The writes that are set aside for the user: rejected, in conflict or uncertain. */
  problems: number;
  /** The end of the last complete pull. Null until there has been one. */
  syncedAt: Date | null;
  /** Set while whole tables are being read. */
  progress: PullProgress | null;
  error: string | null;
}

export interface UnsentWrite {
  id: number;
  type: 'insert' | 'update' | 'delete';
  table: string;
  key: Key;
  writtenAt: Date;
  /** `uncertain` is a create whose reply was lost, on a server that cannot be asked whether it arrived. */
  state: 'waiting' | 'rejected' | 'conflict' | 'uncertain';
  /** The record as the user found it, as they left it, and in a conflict as the server has it. Null where there is none. */
  original: Row | null;
  mine: Row | null;
  theirs: Row | null;
  /** The properties that the write is about, and those of them that are in conflict. */
  properties: string[];
  contested: string[];
  /** Why it was rejected, or what the server keeps failing with. */
  reason: string | null;
  errors: FieldErrors;
  /** For an uncertain write, the server's records that may be this one. */
  twins: Row[];
}

export function describeEntry(
  { id, writtenAt, change, hold, failure }: Entry,
  catalog: Catalog,
): UnsentWrite {
  const theirs = hold?.kind === 'conflict' ? hold.theirs : null;
  return structuredClone({
    id,
    type: typeOf(change),
    table: change.table,
    key: change.key,
    writtenAt,
    state: hold?.kind ?? 'waiting',
    original: change.before,
    mine: change.after,
    theirs,
    properties: namesOf(change).filter(
      (name) => catalog.find(change.table)?.find(name) ?? !catalog.find(change.table),
    ),
    contested: theirs ? contestedNames(change, theirs) : [],
    reason:
      hold?.kind === 'rejected' ? hold.reason : failure && failure.count >= PATIENCE ? failure.message : null,
    errors: hold?.kind === 'rejected' ? hold.errors : {},
    twins: hold?.kind === 'uncertain' ? hold.twins : [],
  });
}
