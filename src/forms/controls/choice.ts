import { Logger } from '../../support/logger.js';
import { Translator } from '../../support/translator.js';
import { type Entry, InputError } from '../control-value.js';
import { FormControl } from '../form-control.js';
import { type Option, type OptionGroup, type OptionSource, toOptions } from './options.js';
import { formText } from '../strings.js';

/** What a select and a group of radio buttons share. The value has the type of its option's. */
export abstract class ChoiceControl extends FormControl {
  /** @internal */
  protected groups: readonly OptionGroup[] = [];
  /** The options that are on their way. */
  #pending: Promise<void> | undefined;

  /**
   * Sets the options, now or when the promise resolves. For a list of objects, name the properties that hold the
   * value, the text (a method, if it ends in `()`) and any attributes.
   */
  options(
    source: OptionSource | Promise<OptionSource>,
    valueName: string | null = null,
    textName: string | null = null,
    attributeNames: readonly string[] | null = null,
  ): this {
    if (!(source instanceof Promise)) {
      return this.setGroups([
        { list: toOptions(source, valueName ?? 'value', textName ?? 'text', attributeNames ?? []) },
      ]);
    }
    const pending: Promise<void> = source
      .then((list) => {
        if (this.#pending === pending) this.options(list, valueName, textName, attributeNames);
      })
      .catch((error: unknown) => {
        Logger.error(error);
        if (this.#pending !== pending) return;
        this.#pending = undefined;
        this.setError(formText('OPTIONS_FAILED'));
      });
    this.#pending = pending;
    return this;
  }

  hasOptions(): boolean {
    return this.#offered.length > 0;
  }

  override validate(...args: Parameters<FormControl['validate']>): boolean | Promise<boolean> {
    return this.#pending ? this.#pending.then(() => this.validate(...args)) : super.validate(...args);
  }

  /** @internal */
  protected setGroups(groups: readonly OptionGroup[]): this {
    this.groups = groups;
    this.#pending = undefined;
    return this.set({});
  }

  /** @internal */
  protected get firstOption(): Option | undefined {
    return this.#offered.find(({ attributes }) => !attributes?.disabled);
  }

  /**
   * Values that are chosen but not on offer. They show too, or the element would pick something else.
   * @internal
   */
  protected get strayOptions(): Option[] {
    const texts = new Set([...this.formatAll(this.state.value), ...this.entries] as string[]);
    const strays = [...texts].filter(
      (text) => text !== '' && !this.#offered.some(({ value }) => String(value) === text),
    );
    return strays.map((text) => ({ value: text, text }));
  }

  protected override parse(text: string): unknown {
    const option = this.#offered.find(({ value }) => String(value) === text);
    if (option && !option.attributes?.disabled) return option.value;

    // A stored value may stay, though it is no longer offered.
    const stored = [this.state.value]
      .flat()
      .find((value) => value != null && String(value as string) === text);
    if (stored !== undefined) return stored;
    // A select that was given none leaves its options to a script.
    if (this.type === 'select' && !this.hasOptions()) return text;
    throw new InputError(Translator.do('INVALID_CHOICE'));
  }

  protected override isSame(a: readonly Entry[], b: readonly Entry[]): boolean {
    return new Set(a).size === new Set(b).size && a.every((entry) => b.includes(entry));
  }

  get #offered(): readonly Option[] {
    return this.groups.flatMap(({ list }) => list);
  }
}
