// What our CrudController offers beyond Pair, as both sides see it. docs/rest.md describes it.
import type { Key, Row } from '../../schema/declarations.js';

export const FEATURES_PATH = '_features';
export const BATCH_PATH = '_batch';
export const CHANGES_PATH = '_changes';
/** For a query that is too long for a URL. */
export const QUERY_PATH = '_query';
export const PROTOCOL = 'pair-spa/1';
/** The `Prefer` header that asks for values as they are, and for a refusal in place of silence. */
export const STRICT = 'handling=strict';

export interface ResourceFeatures {
  filterable: string[];
  sortable: string[];
  searchable: string[];
  /** The properties that can be totalled and grouped by. */
  totalled: string[];
  maxPerPage: number;
}

export interface Features {
  protocol: typeof PROTOCOL;
  etag: true;
  /** These three need all resources to be in one store that holds its own data. */
  idempotency: boolean;
  batch: boolean;
  changes: boolean;
  resources: Record<string, ResourceFeatures>;
}

/** One write of a batch. Values are as JSON holds them. */
export interface Operation {
  type: 'insert' | 'update' | 'delete' | 'expect';
  resource: string;
  key?: Key;
  values?: Row;
  /** Values that the record must still have. Null: there must be no such record. */
  expected?: Row | null;
}

export interface ChangePage {
  /** A null `data` is a deletion. */
  changes: { resource: string; key: Key; data: Row | null }[];
  cursor: string;
  more: boolean;
}
