import { html } from 'lit/html.js';
import { checkRange } from '../../schema/checks.js';
import { decimalType, floatType } from '../../schema/types/numbers.js';
import { formatNumber } from '../../support/format.js';
import { type NumberStyle, numberStyle, readNumber, writeNumber } from '../../support/locale-numbers.js';
import { Translator } from '../../support/translator.js';
import { type Entry, InputError } from '../control-value.js';
import { FormControl } from '../form-control.js';
import { formText } from '../strings.js';

abstract class NumericControl extends FormControl {
  /** @internal */
  protected stepSize: number | undefined;

  min(min: number): this {
    return this.set({ min });
  }

  max(max: number): this {
    return this.set({ max });
  }

  /** The value must be a whole number of steps from the minimum, or from zero. */
  step(step: number | string): this {
    this.stepSize = Number(step) || undefined;
    return this.set({});
  }

  /** @internal */
  protected checkNumber(value: number, min = this.settings.min, max = this.settings.max): string | undefined {
    const steps = this.stepSize ? (value - Number(min ?? 0)) / this.stepSize : 0;
    // Binary fractions are inexact: 0.3 is not quite three times 0.1.
    const isOnStep = Math.abs(steps - Math.round(steps)) < 1e-7 + Math.abs(steps) * 4 * Number.EPSILON;
    const offStep =
      isOnStep || !this.isTouched() ? undefined : formText('INVALID_STEP', formatNumber(this.stepSize!));
    return checkRange(value, { min, max }, formatNumber) ?? offStep;
  }
}

/** A text input, because `type="number"` follows the browser's language and hides what it cannot read. */
export class NumberControl extends NumericControl {
  override readonly type = 'number';
  #isInteger = false;
  #decimal: { scale: number; currency?: string } | undefined;

  /** Shows that many decimal places and allows no more. A currency's sign stands beside the input. */
  places(scale: number, currency?: string): this {
    this.#decimal = { scale, currency };
    return this.set({});
  }

  /** Allows whole numbers only. */
  integer(): this {
    this.#isInteger = true;
    return this.set({});
  }

  protected override template(): unknown {
    // The numeric keypads of phones have no minus sign.
    const inputmode = Number(this.settings.min) >= 0 && (this.#isInteger ? 'numeric' : 'decimal');
    const input = this.renderInput('text', { inputmode, autocomplete: 'off' });
    const currency = this.#decimal?.currency;
    if (!currency) return input;
    const parts = new Intl.NumberFormat(Translator.getInstance().locale, {
      style: 'currency',
      currency,
    }).formatToParts(0);
    const sign = html`<span>${parts.find(({ type }) => type === 'currency')!.value}</span>`;
    return html`<div class="pair-amount">
      ${parts[0]!.type === 'currency' ? [sign, input] : [input, sign]}
    </div>`;
  }

  protected override format(value: NonNullable<unknown>): Entry {
    const number = floatType.parse(value);
    if (number === undefined) return super.format(value);
    const padded = this.#decimal && number.toFixed(this.#decimal.scale);
    // A stored value with more places is shown whole.
    return Number(padded) === number
      ? padded!.replace('.', currentStyle().decimal)
      : writeNumber(number, currentStyle());
  }

  protected override normalize(text: string): string {
    return text.trim();
  }

  protected override parse(text: string): number | null {
    if (text === '') return null;
    const number = readNumber(text, currentStyle());
    if (typeof number === 'number') return number;
    throw new InputError(number === 'imprecise' ? formText('TOO_MANY_DIGITS') : this.#notANumber());
  }

  protected override check(value: unknown): string | undefined {
    const number = floatType.parse(value);
    if (number === undefined) return this.#notANumber();
    const problem = this.#decimal && this.isTouched() && decimalType.check!(number, this.#decimal);
    if (problem) return problem;
    return this.#isInteger && !Number.isSafeInteger(number)
      ? Translator.do('NOT_AN_INTEGER')
      : this.checkNumber(number);
  }

  #notANumber(): string {
    return formText(
      'INVALID_NUMBER',
      formatNumber(this.#isInteger ? 1234 : 1234.56, { useGrouping: 'always' }),
    );
  }
}

const currentStyle = (): NumberStyle => numberStyle(Translator.getInstance().locale);

/** A slider, from 0 to 100 in steps of 1 unless told otherwise. */
export class RangeControl extends NumericControl {
  override readonly type = 'range';
  /** @internal */
  protected override stepSize: number | undefined = 1;

  protected override template(): unknown {
    const slider = this.renderInput('range', {
      ...this.#bounds,
      disabled: !this.isEditable,
      required: false,
    });
    return html`<span class="pair-range"
        >${slider}<span aria-hidden="true">${formatNumber(Number(this.text))}</span></span
      >${this.readonlyInputs()}`;
  }

  // The element moves a value to the nearest one that it can hold, and that is no edit of the user's.
  protected override formatAll(value: unknown): Entry[] {
    const text = String(floatType.parse(value) ?? '');
    if (typeof document === 'undefined') return [text];
    const slider = Object.assign(document.createElement('input'), this.#bounds, { type: 'range' });
    slider.value = text;
    return [slider.value];
  }

  protected override untouchedValue(value: unknown): unknown {
    return value ?? floatType.parse(this.text) ?? null;
  }

  protected override parse(text: string): number {
    const number = floatType.parse(text);
    if (number === undefined) throw new InputError(Translator.do('INVALID_VALUE'));
    return number;
  }

  protected override check(value: unknown): string | undefined {
    return this.isTouched()
      ? this.checkNumber(value as number, this.#bounds.min, this.#bounds.max)
      : undefined;
  }

  get #bounds(): { min: number; max: number; step: number | 'any' } {
    return {
      min: Number(this.settings.min ?? 0),
      max: Number(this.settings.max ?? 100),
      step: this.stepSize ?? 'any',
    };
  }
}
