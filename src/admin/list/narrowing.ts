// From a list's search and filters to conditions. It loads when there are any.
import {
  type AnyRecord,
  type Condition,
  ForbiddenError,
  PairError,
  type Property,
  type Query,
  type QueryData,
  labelFor,
  translateLabel,
} from '../../index.js';
import { isDay } from '../../support/calendar.js';
import { describeValue } from '../../support/errors.js';
import type { Admin } from '../admin.js';
import { type AdminLink, linksOf } from '../links.js';
import type { CustomFilter, Tab } from '../options.js';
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

export function tabsOf(admin: Admin): Required<Tab>[] {
  const { tabs = [] } = admin.options;
  if (typeof tabs !== 'string')
    return tabs.map((tab) => ({ ...tab, label: translateLabel(tab.label ?? labelFor(tab.name)) }));
  const property = admin.schema.property(tabs);
  if (!property.limits.choices)
    throw new PairError('INVALID_MODULE', `"${tabs}" has no choices to make tabs of.`);
  return (admin.isOpen(tabs) ? property.limits.choices : []).map((name) => ({
    name,
    label: property.labelOf(name),
    apply: (query) => query.whereAll(conditionsOf(property, { is: name })),
  }));
}

export function conditionsOf(declared: Property, filter: FilterValue): Condition[] {
  const { name: property, type } = declared;
  const valueOf = (given: string): unknown => declared.serialize(declared.parse(given));
  const compare = (op: '=' | '>=' | '<=' | '>' | '<', given: string): Condition =>
    type.name === 'datetime' && isDay(given)
      ? { op, property, value: given, part: 'date' }
      : { op, property, value: valueOf(given) };
  const holds = (value: string): Condition =>
    declared.isList ? { op: 'contains', property, value } : compare('=', value);
  const oneOf = (values: string[]): Condition => {
    if (values.length === 1) return holds(values[0]!);
    return declared.isList
      ? { op: 'or', conditions: values.map(holds) }
      : { op: 'in', property, values: values.map(valueOf) };
  };

  const { is, from, to, above, below, empty } = filter;
  const conditions = [
    is && (isTextual(declared) ? { op: 'search', properties: [property], value: is } : holds(is)),
    filter.in && oneOf(filter.in),
    filter.not && { op: 'notIn', property, values: filter.not.map(valueOf) },
    from && compare('>=', from),
    to && compare('<=', to),
    above && compare('>', above),
    below && compare('<', below),
    empty && { op: empty === 'yes' ? 'null' : 'notNull', property },
  ];
  return conditions.filter(Boolean) as Condition[];
}

/** Each choice gets a query of its own, so that an `orWhere` in it cannot escape the other conditions. */
function narrowByAny(
  admin: Admin,
  query: Query<AnyRecord>,
  choices: ((query: Query<AnyRecord>) => unknown)[],
): void {
  const parts = choices.map((apply) => {
    const part = admin.model.query();
    apply(part);
    return part.toJSON();
  });
  const conditions = parts.map(({ where = [] }): Condition => ({ op: 'and', conditions: where }));
  const tallies = Object.assign({}, ...parts.map((part) => part.tallies)) as NonNullable<
    QueryData['tallies']
  >;
  const where: Condition[] = parts.length === 1 ? (parts[0]!.where ?? []) : [{ op: 'or', conditions }];
  query.narrowBy(admin.model.query({ where, ...(Object.keys(tallies).length > 0 && { tallies }) }));
}

function applyLink(
  query: Query<AnyRecord>,
  { through, near, other }: AdminLink,
  { empty, ...values }: FilterValue,
): void {
  const link = { property: query.schema.key[0]!.name, table: through.schema.table, column: near.name };
  const where = conditionsOf(other, values);
  if (where.length > 0) query.whereAll([{ op: 'has', ...link, where }]);
  if (empty) query.whereAll([{ op: empty === 'yes' ? 'hasNo' : 'has', ...link }]);
}

function applyFilter(admin: Admin, query: Query<AnyRecord>, name: string, value: FilterValue): void {
  const offered = filtersOf(admin).find((filter) => filter.name === name);
  const custom = offered && isCustom(offered) ? offered : undefined;
  const isWellFormed = Object.entries(value).every(([part, given]) =>
    /^(?:in|not)$/.test(part)
      ? Array.isArray(given) && given.every((item) => typeof item === 'string')
      : typeof given === 'string' && /^(?:is|from|to|above|below|empty)$/.test(part),
  );
  const chosen = value.in ?? [value.is ?? ''];
  if (!isWellFormed || (custom && !chosen.every((choice) => Object.hasOwn(custom.options, choice))))
    throw new PairError('INVALID_QUERY', text('BAD_FILTER', describeValue(name)));

  if (custom)
    return narrowByAny(
      admin,
      query,
      chosen.map((choice) => (part) => custom.apply(part, choice)),
    );
  const link = linksOf(admin).find((one) => one.name === name);
  if (link) return applyLink(query, link, value);
  // A URL can name any property or path that the user may see, but only those totals that are on offer.
  if (!offered && !admin.isOpen(admin.schema.reach(name).name))
    throw new ForbiddenError(text('ACCESS_DENIED_TEXT'));
  admin.withTallies(query, [name]).whereAll(conditionsOf(admin.property(name), value));
}

/** Gives the function that narrows a query. A filter that makes no sense makes that throw. */
export async function narrowingOf(
  admin: Admin,
  state: ListState,
): Promise<(query: Query<AnyRecord>, tab: string) => void> {
  const search = await searchFor(admin, state.columns, state.search);
  return (query, tabName) => {
    const tab = tabsOf(admin).find(({ name }) => name === tabName);
    if (tab) narrowByAny(admin, query, [(part) => tab.apply(part)]);
    else if (tabName) throw new PairError('INVALID_QUERY', text('BAD_FILTER', describeValue(tabName)));
    search(query);
    for (const [name, value] of state.filters) applyFilter(admin, query, name, value);
  };
}
