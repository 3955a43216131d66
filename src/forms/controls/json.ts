import { messageOf } from '../../support/errors.js';
import { hasLongNumber } from '../../support/long-numbers.js';
import { Translator } from '../../support/translator.js';
import type { Attributes } from '../control-settings.js';
import { type Entry, InputError } from '../control-value.js';
import { TextareaControl } from './textarea.js';
import { formText } from '../strings.js';

/** Any JSON value, edited as text. */
export class JsonControl extends TextareaControl {
  /**
   * Lets records tell this control from others without importing it.
   * @internal
   */
  readonly parsesJson = true;

  constructor(name: string, attributes?: Attributes) {
    super(name, { spellcheck: 'false', ...attributes });
    this.class('pair-code');
  }

  protected override format(value: NonNullable<unknown>): Entry {
    return JSON.stringify(value, null, 2);
  }

  protected override parse(text: string): unknown {
    if (text.trim() === '') return null;
    try {
      JSON.parse(text);
    } catch (error) {
      throw new InputError(Translator.do('INVALID_JSON', messageOf(error)));
    }
    if (hasLongNumber(text)) throw new InputError(formText('TOO_MANY_DIGITS'));
    return JSON.parse(text) as unknown;
  }

  // The JSON text `""` is a value like any other.
  protected override isEmpty(value: unknown): boolean {
    return value === null;
  }
}
