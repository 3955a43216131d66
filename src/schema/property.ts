import type { Rank } from '../support/collation.js';
import { PairError, describeValue } from '../support/errors.js';
import { formatNumber } from '../support/format.js';
import { LongNumber } from '../support/long-numbers.js';
import { isIdentifier, snakeCase, spellingsOf } from '../support/names.js';
import { copy } from '../support/objects.js';
import { Translator, labelFor, translateLabel } from '../support/translator.js';
import type { FieldType, Limits } from './field-type.js';
import type { FieldRule, FieldSettings } from './field.js';

/** What a property knows of the model it belongs to. */
export interface PropertyOwner {
  readonly table: string;
  /** The key of the model that a reference points at. */
  parentKey(reference: Property): Property;
}

/** A field in its place: with its name and its model. */
export class Property {
  readonly name: string;
  readonly column: string;
  readonly settings: FieldSettings;
  readonly #owner: PropertyOwner;
  #type: FieldType | undefined;

  constructor(owner: PropertyOwner, name: string, settings: FieldSettings) {
    this.#owner = owner;
    this.#type = settings.type;
    this.name = name;
    this.column = snakeCase(name);
    this.settings = settings;
  }

  // A reference's parent may be declared after it, so its type is looked up on first use.
  get type(): FieldType {
    return (this.#type ??= this.#owner.parentKey(this).type);
  }

  get limits(): Limits {
    return this.settings.reference ? this.#owner.parentKey(this).limits : this.settings.limits;
  }

  /** For a reference, the name of the relation: `customer` for `customerId`. */
  get shortName(): string {
    return this.settings.reference ? this.name.replace(/(?<=.)Id$/, '') : this.name;
  }

  /** The name shown to users, translated. */
  get label(): string {
    const { label } = this.settings;
    return label === undefined ? labelFor(this.shortName) : translateLabel(label);
  }

  /** A choice as users see it: the text `STATUS_DONE` or `DONE`, or else an identifier as words, and any other as written. */
  labelOf(choice: string): string {
    const texts = Translator.getInstance();
    const { key, words } = spellingsOf(choice);
    const own = texts.findOwn(`${this.column.toUpperCase()}_${key}`) ?? texts.findOwn(key);
    return own ?? (isIdentifier(choice) ? words : choice);
  }

  /** The table that a reference points at. */
  get parentTable(): string | undefined {
    const target = this.settings.reference?.target;
    return typeof target === 'function' ? target().schema.table : target;
  }

  get isList(): boolean {
    return this.type.name === 'set' || this.type.name === 'csv';
  }

  /** @internal */
  get isNumber(): boolean {
    return ['integer', 'float', 'decimal'].includes(this.type.name);
  }

  /**
   * The same under another name, as a path reaches it: a missing parent gives null.
   * @internal
   */
  reachedAs(name: string): Property {
    return new Property(this.#owner, name, { ...this.settings, nullable: true, primary: false });
  }

  /**
   * A number with its places and its currency. Four digits of an integer go without a mark, since they may be a year.
   * @internal
   */
  formatAmount(value: number): string {
    const { scale, decimals = scale, currency } = this.limits;
    if (this.type.name === 'integer') return formatNumber(value, { useGrouping: 'min2' });
    const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals ?? 10 };
    return formatNumber(value, currency ? { ...digits, style: 'currency', currency } : digits);
  }

  /** @internal */
  get isSecret(): boolean {
    return this.settings.limits.format === 'password';
  }

  defaultValue(): unknown {
    const { settings } = this;
    if (settings.default) return copy(this.cast(settings.default()));
    if (settings.nullable || settings.reference) return null;
    if (this.type.name === 'boolean') return false;
    return this.isList ? [] : null;
  }

  /** A program's value as it is held. One of the wrong type throws. */
  cast(value: unknown): unknown {
    if (value === null) return null;
    return this.type.cast(value, this.limits) ?? this.#refuse(value);
  }

  /** A value from outside the program, which may be text. One that makes no sense throws. */
  parse(value: unknown): unknown {
    if (value === null) return null;
    return this.type.parse(value, this.limits) ?? this.#refuse(value);
  }

  serialize(value: unknown): unknown {
    return value === null || !this.type.serialize ? copy(value) : this.type.serialize(value);
  }

  rank(value: unknown): Rank {
    // Data that an earlier declaration left in another type must not break a whole list.
    const typed = value == null ? undefined : this.type.parse(value);
    return typed === undefined ? null : this.type.rank!(typed, this.limits);
  }

  /** The first thing wrong with a value, for the user. */
  check(value: unknown): string | undefined | Promise<string | undefined> {
    const { nullable, autoIncrement, primary, reference, rules } = this.settings;
    if (value === null || (primary && value === '')) {
      return nullable || autoIncrement ? undefined : Translator.do('REQUIRED');
    }
    // Lists, dates and JSON can be edited in place, where no setter sees it.
    if (typeof value === 'object' && this.type.parse(value) === undefined) this.#refuse(value);

    const problem = reference ? undefined : this.type.check?.(value, this.limits);
    return problem ?? (rules && firstBrokenRule(rules as FieldRule<unknown>[], value));
  }

  #refuse(value: unknown): never {
    const expected = this.type.expected(this.limits);
    const given = value instanceof LongNumber ? value.text : value;
    const isTooLong = expected === 'a number' && typeof given === 'string' && /^-?[\d.]{16,}$/.test(given);
    throw new PairError(
      'INVALID_TYPE',
      `${this.#owner.table}.${this.name} must be ${expected}, but is ${describeValue(given)}.${isTooLong ? ' That has too many digits: declare the field as a string.' : ''}`,
    );
  }
}

async function firstBrokenRule(
  rules: readonly FieldRule<unknown>[],
  value: unknown,
): Promise<string | undefined> {
  for (const rule of rules) {
    const message = await rule(value);
    if (message) return translateLabel(message);
  }
  return undefined;
}
