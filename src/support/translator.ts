import { PairError } from './errors.js';
import { Logger } from './logger.js';
import { spellingsOf } from './names.js';
import { own } from './objects.js';
import { en } from './strings/en.js';
import { it } from './strings/it.js';

/** Texts by language (`it`) or locale (`it-CH`), then by key. */
export type Strings = Readonly<Record<string, Readonly<Record<string, string>>>>;

/** One value or a list fills each `%s` in turn. An object fills each `{name}`. */
export type TranslationVars =
  string | number | readonly (string | number)[] | Readonly<Record<string, string | number>> | null;

const BUILT_IN: Strings = { en, it };

const PLURAL = /\{((?:(?:zero|one|two|few|many):[^{}|]*\|)+other:[^{}|]*)\}/g;

/** `{one:row|other:rows}` goes by the value before it, or else the first. A count may come formatted. */
function choosePlurals(text: string, vars: NonNullable<TranslationVars>, language: string): string {
  return text.replace(PLURAL, (_, forms: string, position: number) => {
    const before = text.slice(0, position).match(/%s|\{\w+\}/g) ?? [];
    const values = typeof vars === 'object' ? Object.values(vars) : [vars];
    const value =
      own(vars as never, before.at(-1)?.slice(1, -1) ?? '') ?? values[before.length - 1] ?? values[0]!;
    const count = typeof value === 'number' ? value : Number(String(value as string).replace(/\D/g, ''));
    const byCategory = Object.fromEntries(forms.split('|').map((form) => form.split(/:(.*)/s)));
    return (byCategory[new Intl.PluralRules(language).select(count)] ?? byCategory.other) as string;
  });
}

function fill(written: string, vars: TranslationVars, language: string): string {
  if (vars === null) return written;
  const text = written.includes('other:') ? choosePlurals(written, vars, language) : written;
  if (typeof vars === 'object' && !Array.isArray(vars)) {
    const named = vars as Record<string, string | number>;
    return text.replace(/\{(\w+)\}/g, (placeholder, name: string) => String(own(named, name) ?? placeholder));
  }
  const remaining = [vars].flat() as (string | number)[];
  return text.replace(/%s/g, (placeholder) => String(remaining.shift() ?? placeholder));
}

/** Finds a text in the module's strings, then the application's, then the framework's; English comes last. */
export class Translator {
  static #instance: Translator | undefined;

  #locale = 'en';
  #applicationStrings: Strings[] = [];
  #moduleStrings: Strings | undefined;
  readonly #defaults = new Set([BUILT_IN]);

  private constructor() {}

  static getInstance(): Translator {
    return (Translator.#instance ??= new Translator());
  }

  /** The text for a key. An unknown key stands for itself. */
  static do(key: string, vars: TranslationVars = null, warning = true): string {
    return Translator.getInstance().translate(key, vars, warning);
  }

  /** A BCP 47 tag, which also decides how numbers and dates are written. */
  get locale(): string {
    return this.#locale;
  }

  get langCode(): string {
    return this.#locale.split('-')[0]!;
  }

  setLocale(locale: string): void {
    try {
      this.#locale = new Intl.Locale(locale.replace('_', '-')).toString();
    } catch (cause) {
      throw new PairError('INVALID_LOCALE', `"${locale}" is not a locale such as "en" or "it-CH".`, {
        cause,
      });
    }
  }

  /** Adds texts for the whole application. Later ones win. */
  addStrings(strings: Strings): void {
    this.#applicationStrings.unshift(strings);
  }

  /** Adds a library's texts, which the application's own override. */
  addDefaults(strings: Strings): void {
    this.#defaults.add(strings);
  }

  /** @internal */
  useModuleStrings(strings: Strings | undefined): void {
    this.#moduleStrings = strings;
  }

  /** @internal */
  translate(
    key: string,
    vars: TranslationVars,
    warning: boolean,
    moduleStrings = this.#moduleStrings,
  ): string {
    const [text, language = 'en'] = this.#find(key, [
      moduleStrings,
      ...this.#applicationStrings,
      ...this.#defaults,
    ]);
    if (text === undefined && warning) Logger.warning(`There is no translation for "${key}".`);
    return fill(text ?? key, vars, language === this.langCode ? this.#locale : language);
  }

  /**
   * Only among the application's texts: a field called `offline` must not be given one of the framework's messages.
   * @internal
   */
  findOwn(key: string): string | undefined {
    return this.#find(key, [this.#moduleStrings, ...this.#applicationStrings])[0];
  }

  #find(key: string, sources: readonly (Strings | undefined)[]): [text?: string, language?: string] {
    for (const language of [this.#locale, this.langCode, 'en']) {
      for (const strings of sources) {
        const text = own(own(strings, language), key);
        if (text !== undefined) return [text, language];
      }
    }
    return [];
  }
}

/** Translates a label that is written as a key, such as `FIRST_NAME`, and leaves any other as it is. */
export function translateLabel(label: string): string {
  return /^[A-Z][A-Z\d_]+$/.test(label) ? Translator.do(label, null, false) : label;
}

/** The label for a name that has none: the translation of `FIRST_NAME` for `firstName`, or `First Name`. */
export function labelFor(name: string): string {
  const { key, words } = spellingsOf(name);
  return Translator.getInstance().findOwn(key) ?? words;
}

/** Translates with texts that come with a part of the framework, and are added when it first needs one. */
export function textsIn(strings: Strings): (key: string, vars?: TranslationVars) => string {
  return (key, vars = null) => {
    Translator.getInstance().addDefaults(strings);
    return Translator.do(key, vars);
  };
}
