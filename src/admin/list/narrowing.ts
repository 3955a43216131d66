// From a list's search and filters to conditions. It loads when there are any.
import {
  type AnyRecord,
  type Condition,
  ForbiddenError,
  PairError,
  type Property,
  type Query,
} from '../../index.js';
import { describeValue } from '../../support/errors.js';
import type { Admin } from '../admin.js';
import { type AdminLink, linksOf } from '../links.js';
import type { CustomFilter } from '../options.js';
import { text } from '../screen.js';
import type { FilterValue, ListState } from './list-state.js';
import { searchFor } from './search.js';

export type ListFilter = Property | CustomFilter;

export const isCustom = (filter: ListFilter): filter is CustomFilter => 'apply' in filter;
const isTextual = ({ settings }: Property): boolean =>
  ['string', 'text', 'uuid'].includes(settings.type?.name ?? '');

/** It filters like a reference: by one record of the far side. */
const linkFilter = ({ name, other }: AdminLink): Property => other.reachedAs(name);

export function filtersOf(admin: Admin): ListFilter[] {
  const links = linksOf(admin).map(linkFilter);
  const given = admin.options.filters?.flatMap((filter): ListFilter | [] => {
    if (typeof filter !== 'string') return filter;
    return links.find(({ name }) => name === filter) ?? (admin.isOpen(filter) ? admin.property(filter) : []);
  });
  const standard = admin
    .visible()
    .filter(({ type, settings }) => !['json', 'file'].includes(type.name) && !settings.autoIncrement);
  return given ?? [...standard, ...links];
}

function conditionsOf(declared: Property, { is, from, to, empty }: FilterValue): Condition[] {
  const { name: property, type } = declared;
  const compare = (op: '=' | '>=' | '<=', given: string): Condition => {
    const value = declared.serialize(declared.parse(given));
    const isDay = type.name === 'datetime' && given.length === 10;
    return isDay ? { op, property, value: given, part: 'date' } : { op, property, value };
  };
  const equals = (value: string): Condition => {
    if (isTextual(declared)) return { op: 'search', properties: [property], value };
    return declared.isList ? { op: 'contains', property, value } : compare('=', value);
  };

  const conditions = [
    is && equals(is),
    from && compare('>=', from),
    to && compare('<=', to),
    empty && { op: empty === 'yes' ? 'null' : 'notNull', property },
  ];
  return conditions.filter(Boolean) as Condition[];
}

function applyLink(
  query: Query<AnyRecord>,
  { through, near, other }: AdminLink,
  { is, empty }: FilterValue,
): void {
  const link = { property: query.schema.key[0]!.name, table: through.schema.table, column: near.name };
  if (is) query.whereAll([{ op: 'has', ...link, where: conditionsOf(other, { is }) }]);
  if (empty) query.whereAll([{ op: empty === 'yes' ? 'hasNo' : 'has', ...link }]);
}

function applyFilter(admin: Admin, query: Query<AnyRecord>, name: string, value: FilterValue): void {
  const offered = filtersOf(admin).find((filter) => filter.name === name);
  const custom = offered && isCustom(offered) ? offered : undefined;
  const isWellFormed = Object.entries(value).every(
    ([part, given]) => typeof given === 'string' && /^(?:is|from|to|empty)$/.test(part),
  );
  if (!isWellFormed || (custom && !Object.hasOwn(custom.options, value.is ?? '')))
    throw new PairError('INVALID_QUERY', text('BAD_FILTER', describeValue(name)));

  if (custom) {
    // On a query of its own, so that an `orWhere` in it cannot escape the other conditions.
    const own = admin.model.query();
    custom.apply(own, value.is!);
    return void query.narrowBy(own);
  }
  const link = linksOf(admin).find((one) => one.name === name);
  if (link) return applyLink(query, link, value);
  // A URL can name any property of the model's own, but only those paths and totals that are on offer.
  if (!offered && !admin.visible().includes(admin.schema.property(name)))
    throw new ForbiddenError(text('ACCESS_DENIED_TEXT'));
  admin.withTallies(query, [name]).whereAll(conditionsOf(admin.property(name), value));
}

/** Gives the function that narrows a query. A filter that makes no sense makes that throw. */
export async function narrowingOf(
  admin: Admin,
  state: ListState,
): Promise<(query: Query<AnyRecord>) => void> {
  const search = await searchFor(admin, state.columns, state.search);
  return (query) => {
    query.whereAll(search);
    for (const [name, value] of state.filters) applyFilter(admin, query, name, value);
  };
}
