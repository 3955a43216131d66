import { PairError, wholeNumber } from '../support/errors.js';
import type { Limits } from '../schema/field-type.js';

/** HTML attributes. True writes one with no value; false, null and undefined leave it out. */
export type Attributes = Readonly<Record<string, string | number | boolean | null | undefined>>;

export interface ControlOptions extends Omit<Limits, 'pattern'> {
  id: string;
  label?: string;
  description?: string;
  caption?: string;
  placeholder?: string;
  pattern?: string;
  required?: boolean;
  disabled?: boolean;
  readonly?: boolean;
  arrayName?: boolean;
  classes: string[];
  labelClasses: string[];
  attributes: Record<string, Attributes[string]>;
}

const WITH_CAPTION = ['button', 'meter', 'progress', 'textarea'];
const WITH_PATTERN = ['text', 'search', 'tel', 'email', 'password', 'url'];
const WITHOUT_PLACEHOLDER = ['checkbox', 'radio', 'file', 'color', 'range', 'hidden'];
const WITHOUT_AUTOFOCUS = ['hidden', 'file'];
const WITH_INPUTMODE = ['text', 'search', 'tel', 'email', 'url', 'number'];

let lastId = 0;

export const nextId = (): string => `pair-${++lastId}`;

export function splitClasses(classes: string | readonly string[]): string[] {
  return [classes]
    .flat()
    .flatMap((names) => names.split(/\s+/))
    .filter(Boolean);
}

/** The fluent settings that all controls share. A change shows at once if the control is on a page. */
export abstract class ControlSettings {
  /** The name, without the `[]` of an array name. */
  readonly name: string;
  /** What has been set. Change it through the methods. */
  readonly settings: ControlOptions;
  /** The kind of element, which decides what settings apply. */
  readonly type: string = 'text';

  constructor(name: string, attributes: Attributes = {}) {
    if (typeof name !== 'string' || name === '')
      throw new PairError('INVALID_ARGUMENT', 'A control needs a name.');
    // These also bear on validation or on the label, so they become settings.
    const {
      id,
      class: classes,
      required,
      disabled,
      readonly,
      pattern,
      minlength,
      maxlength,
      ...others
    } = attributes;
    const isSet = (flag: Attributes[string]): boolean => flag != null && flag !== false;

    this.name = name.replace(/\[\]$/, '');
    this.settings = {
      id: String(id ?? nextId()),
      arrayName: name.endsWith('[]'),
      required: isSet(required),
      disabled: isSet(disabled),
      readonly: isSet(readonly),
      pattern: isSet(pattern) ? String(pattern) : undefined,
      minLength: isSet(minlength) ? Number(minlength) : undefined,
      maxLength: isSet(maxlength) ? Number(maxlength) : undefined,
      classes: splitClasses(String(classes ?? '')),
      labelClasses: [],
      attributes: others,
    };
  }

  /** Draws the control again, if it is on a page. */
  abstract refresh(): void;

  id(id: string): this {
    return this.set({ id });
  }

  /** A text, or a translation key: upper case and longer than three characters. */
  label(label: string): this {
    return this.set({ label });
  }

  labelClass(classes: string): this {
    return this.set({ labelClasses: [...this.settings.labelClasses, ...splitClasses(classes)] });
  }

  /** Help for the user, shown under the control and read out with it. */
  description(description: string): this {
    return this.set({ description });
  }

  /** The text inside a button, a meter, a progress bar or a textarea. */
  caption(caption: string): this {
    this.#allow('caption', WITH_CAPTION.includes(this.type));
    return this.set({ caption });
  }

  required(required = true): this {
    return this.set({ required });
  }

  disabled(disabled = true): this {
    return this.set({ disabled });
  }

  readonly(readonly = true): this {
    return this.set({ readonly });
  }

  /** Submits as `name[]`, and makes the value a list. */
  arrayName(): this {
    return this.set({ arrayName: true });
  }

  autofocus(autofocus = true): this {
    return WITHOUT_AUTOFOCUS.includes(this.type) ? this : this.attribute('autofocus', autofocus);
  }

  minLength(length: number): this {
    return this.set({ minLength: wholeNumber('minLength', length) });
  }

  maxLength(length: number): this {
    return this.set({ maxLength: wholeNumber('maxLength', length) });
  }

  /** A regular expression that the whole text must match, as in HTML's `pattern`. */
  pattern(pattern: string): this {
    this.#allow('pattern', WITH_PATTERN.includes(this.type));
    try {
      compilePattern(pattern);
    } catch (cause) {
      throw new PairError('INVALID_ARGUMENT', `The pattern of "${this.name}" is not a regular expression.`, {
        cause,
      });
    }
    return this.set({ pattern });
  }

  placeholder(placeholder: string): this {
    this.#allow('placeholder', !WITHOUT_PLACEHOLDER.includes(this.type));
    return this.set({ placeholder });
  }

  inputmode(mode: string): this {
    return WITH_INPUTMODE.includes(this.type) ? this.attribute('inputmode', mode) : this;
  }

  class(classes: string | readonly string[]): this {
    return this.set({ classes: [...this.settings.classes, ...splitClasses(classes)] });
  }

  data(name: string, value: string): this {
    return this.attribute(`data-${name}`, value);
  }

  aria(name: string, value: string): this {
    return this.attribute(`aria-${name}`, value);
  }

  title(title: string): this {
    return this.attribute('title', title);
  }

  /** Ties the control to a form elsewhere on the page, by that form's id. */
  form(formId: string): this {
    return this.attribute('form', formId);
  }

  attribute(name: string, value: Attributes[string] = true): this {
    return this.set({ attributes: { ...this.settings.attributes, [name]: value } });
  }

  /**
   * Takes over a field's limits.
   * @internal
   */
  limitTo({ minLength, maxLength, min, max, accept, maxSize }: Limits): this {
    return this.set({ minLength, maxLength, min, max, accept, maxSize });
  }

  protected set(changes: Partial<ControlOptions>): this {
    Object.assign(this.settings, changes);
    this.refresh();
    return this;
  }

  #allow(method: string, isAllowed: boolean): void {
    if (!isAllowed)
      throw new PairError('NOT_SUPPORTED', `The ${this.type} control "${this.name}" has no ${method}.`);
  }
}

/** Browsers read a pattern with the `v` flag, which refuses classes that PHP accepts, such as `[a-z-]`. */
export function compilePattern(pattern: string): RegExp {
  try {
    return new RegExp(`^(?:${pattern})$`, 'v');
  } catch {
    return new RegExp(`^(?:${pattern})$`);
  }
}
