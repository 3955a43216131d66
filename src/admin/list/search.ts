// What the search box means: every word is somewhere in what the list shows.
import { type AnyRecord, type Condition, type Property, type Query, Translator } from '../../index.js';
import { isDay } from '../../support/calendar.js';
import { fold } from '../../support/collation.js';
import { numberStyle, readNumber } from '../../support/locale-numbers.js';
import { own } from '../../support/objects.js';
import type { Admin } from '../admin.js';
import type { Column } from '../options.js';

/** Those after it are searched for together, which keeps the query within a server's limit. */
const MAX_WORDS = 6;
const TEXT_TYPES = ['string', 'text', 'uuid', 'csv'];

/** The properties behind those names, a reference's being its parent's label, as far as the user may see them. */
const propertiesBehind = (admin: Admin, names: readonly string[]): Property[] =>
  names
    .flatMap((name) => admin.shownBy(name))
    .filter((name) => admin.isOpen(name))
    .map((name) => admin.property(name));

const isTally = ({ schema }: Admin, name: string): boolean => !name.includes('.') && !schema.find(name);

/** A column that draws itself may have any name. It is taken to show what it is sorted by, or else named after. */
function shownIn(admin: Admin, { name, render, sortBy }: Column): string[] {
  if (!render) return [name];
  if (sortBy) return [sortBy];
  return admin.schema.find(name) || own(admin.query().toJSON().tallies, name) ? [name] : [];
}

/** The ways in which a property may show the word. */
function matchesFor(property: Property, word: string): Condition[] {
  const { name, type, limits, isList, isNumber } = property;
  if (limits.choices) {
    const choices = limits.choices.filter((choice) =>
      [choice, property.labelOf(choice)].some((one) => fold(one).includes(fold(word))),
    );
    return choices.map((value) => ({ op: isList ? 'contains' : '=', property: name, value }));
  }
  if (type.name === 'datetime')
    return isDay(word) ? [{ op: '=', property: name, value: word, part: 'date' }] : [];
  const value = isNumber
    ? readNumber(word.replace(/^#|\p{Sc}/gu, ''), numberStyle(Translator.getInstance().locale))
    : type.name === 'date' && type.parse(word);
  const isValue = isNumber ? typeof value === 'number' : Boolean(value);
  return isValue ? [{ op: '=', property: name, value }] : [];
}

/** The shown properties that can be searched without fetching a table that a server would otherwise search itself. */
async function furtherProperties(admin: Admin, columns: readonly Column[]): Promise<Property[]> {
  const { model, schema, options, searched } = admin;
  const store = model.getStore();
  if (options.search ?? store.searchableIn?.(schema)) return [];
  const names = [
    ...schema.key.map(({ name }) => name),
    ...columns.flatMap((column) => shownIn(admin, column)),
  ].filter((name) => admin.isOpen(name));
  const shown = propertiesBehind(admin, names);

  const texts = searched.map((name) => ({
    schema,
    property: schema.property(name),
    purpose: 'search' as const,
  }));
  if (!store.fetchAll || texts.length === 0 || !(await store.joins!(texts))) return shown;
  const isTaken = ({ name, type }: Property): Promise<boolean> => {
    const condition: Condition = TEXT_TYPES.includes(type.name)
      ? { op: 'search', properties: [name], value: '' }
      : { op: 'null', property: name };
    const { tallies } = admin.withTallies(admin.query(), [name]).toJSON();
    return model.query({ where: [condition], tallies }).isAnsweredByStore();
  };
  const taken = await Promise.all(shown.map(isTaken));
  return shown.filter((_, index) => taken[index]);
}

async function conditionsFor(admin: Admin, columns: readonly Column[], text: string): Promise<Condition[]> {
  // A currency's sign may have been copied with its amount.
  const words = text
    .replace(/(?<=\d)\s+\p{Sc}(?!\S)/gu, '')
    .split(/\s+/)
    .filter(Boolean);
  if (words.length === 0) return [];
  // Such a server takes one text. Any further word would be looked for here, in all that it finds.
  const { model, schema, searched } = admin;
  if (model.getStore().searchableIn?.(schema) && !searched.some((name) => isTally(admin, name)))
    return model.query().search(text, searched).getConditions();
  if (words.length > MAX_WORDS) words.push(words.splice(MAX_WORDS - 1).join(' '));

  const given = propertiesBehind(admin, searched);
  const named = given.filter(({ name }) => !isTally(admin, name));
  const further = [...given, ...(await furtherProperties(admin, columns))].filter(
    ({ name }) => !named.some((one) => one.name === name),
  );
  const isText = ({ type }: Property): boolean => TEXT_TYPES.includes(type.name);
  const hasText = ({ type }: Property): boolean => !/^(?:boolean|datetime|json|file)$/.test(type.name);
  const properties = [
    ...new Set([...named.filter(hasText), ...further.filter(isText)].map(({ name }) => name)),
  ];

  return words.map((value) => {
    const search: Condition = { op: 'search', properties, value };
    const others = further.flatMap((property) => matchesFor(property, value));
    return others.length > 0 ? { op: 'or', conditions: [search, ...others] } : search;
  });
}

/** Gives the function that narrows a query to what the text finds. */
export async function searchFor(
  admin: Admin,
  columns: readonly Column[],
  text: string,
): Promise<(query: Query<AnyRecord>) => Query<AnyRecord>> {
  const where = await conditionsFor(admin, columns, text);
  const parts = where.flatMap((one) => ('conditions' in one ? one.conditions : []));
  const compared = parts.flatMap((one) => ('property' in one ? one.property : []));
  return (query) => admin.withTallies(query, compared).whereAll(where);
}
