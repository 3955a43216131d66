import type { Condition, Sort } from '../../query/query-data.js';
import type { Property } from '../../schema/property.js';
import type { Params } from './http.js';

/** A condition on one property, with its operands as JSON holds them. */
export type PropertyCondition = Extract<Condition, { property: string }>;

export interface DialectFilter {
  /** Of two filters that use the same name, one is sent. */
  params: Params;
  /** False if the server may give more rows than match. It must never give fewer. */
  isExact: boolean;
}

export interface DialectList {
  rows: unknown;
  total: unknown;
  /** The page size that the server used, if it says. */
  perPage?: unknown;
}

/** How one kind of server spells lists and values. Whatever it cannot say, the RestStore finishes itself. */
export interface Dialect {
  /** Null if the server has no way to apply the condition. */
  filter(condition: PropertyCondition, property: Property): DialectFilter | null;
  /** A search in the resource's `searchable` properties. */
  search?(text: string): Params | null;
  /** Whether the server puts this property's values in our order. */
  canSort(property: Property): boolean;
  sort(sorts: readonly Sort[]): Params;
  page(page: number, perPage: number): Params;
  readList(body: unknown, headers: Headers): DialectList;
  /** From the server's spelling to that of JSON. */
  readValue?(value: unknown, property: Property): unknown;
  /** From that of JSON to the server's. It is not given a null. */
  writeValue?(value: unknown, property: Property): unknown;
  /** What to send when the server has dropped a null. Undefined if nothing would clear the property. */
  emptyValue?(property: Property): unknown;
  /** Tells the server's refusals from a gateway's. Without it, any JSON passes for the server's. */
  isOwnRefusal?(status: number, body: unknown): boolean;
  /** Set if a filter on text also matches what differs in case or accents. */
  readonly ignoresCase?: boolean;
  /** Set if a write is answered with the request's values, so that the record must be read again. */
  readonly echoesWrites?: boolean;
  /** Set if a record's address is always made of this property, whatever the model's key. */
  readonly keyName?: string;
  /** Set if a stored row may lack a property, which then has its default. */
  readonly isSchemaless?: boolean;
}
