// The lists that a select or a group of radio buttons is made from.
import { sourceMaps } from '../../support/collection.js';
import { PairError } from '../../support/errors.js';
import { camelCase } from '../../support/names.js';
import type { Attributes } from '../control-settings.js';

export type OptionValue = string | number | boolean;

export interface Option {
  value: OptionValue;
  text: string;
  attributes?: Attributes;
}

export interface OptionGroup {
  /** Without a name, the options stand outside any group. */
  group?: string;
  list: readonly Option[];
}

/** Texts by value, as a Map or an object; or a list of values, of `[value, text]` pairs, or of objects. */
export type OptionSource = Iterable<unknown> | Readonly<Record<string, string | number>>;

function readMember(item: object, name: string): unknown {
  const member = name.replace(/\(\)$/, '');
  if (!(member in item))
    throw new PairError('PROPERTY_NOT_FOUND', `The options' objects have no "${member}".`);
  const value: unknown = Reflect.get(item, member);
  return name.endsWith('()') ? (value as () => unknown).call(item) : value;
}

/** `data-region` is read from a property of that name, or else from `region`. */
function readAttribute(item: object, name: string): Attributes[string] {
  const member = name in item ? name : camelCase(name.replace(/^data-/, ''));
  return readMember(item, member) as Attributes[string];
}

export function toOptions(
  source: OptionSource,
  valueName: string,
  textName: string,
  attributeNames: readonly string[],
): Option[] {
  const items = Symbol.iterator in source ? [...source] : entriesInOrder(source);
  return items.map((item): Option => {
    if (Array.isArray(item)) return { value: item[0] as OptionValue, text: String(item[1] ?? '') };
    if (typeof item !== 'object' || item === null) return { value: item as OptionValue, text: String(item) };
    return {
      value: readMember(item, valueName) as OptionValue,
      text: String((readMember(item, textName) as string | null) ?? ''),
      attributes: Object.fromEntries(attributeNames.map((name) => [name, readAttribute(item, name)])),
    };
  });
}

/** An object's entries, in their original order and key type if it came from `toArray()`. */
function entriesInOrder(object: Readonly<Record<string, unknown>>): [unknown, unknown][] {
  const keys = new Map([...(sourceMaps.get(object)?.keys() ?? [])].map((key) => [String(key), key]));
  const names = new Set(
    [...keys.keys(), ...Object.keys(object)].filter((name) => Object.hasOwn(object, name)),
  );
  return [...names].map((name) => [keys.get(name) ?? name, object[name]]);
}
