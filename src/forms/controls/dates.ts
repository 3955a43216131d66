import { checkRange } from '../../schema/checks.js';
import { isDay, localDay, localTime, parseInstant } from '../../support/calendar.js';
import { formatDate, formatDateTime } from '../../support/format.js';
import { InputError } from '../control-value.js';
import { FormControl } from '../form-control.js';
import { formText } from '../strings.js';

/** Elements hold these values as text that sorts in time order. */
abstract class TemporalControl extends FormControl {
  min(min: string | Date): this {
    return this.set({ min });
  }

  max(max: string | Date): this {
    return this.set({ max });
  }

  protected abstract override format(value: NonNullable<unknown>): string;

  /** @internal */
  protected abstract isWellFormed(text: string): boolean;

  /**
   * A limit, for a message.
   * @internal
   */
  protected show(text: string): string {
    return text;
  }

  protected override template(): unknown {
    // Without a step, the browser would refuse a time that has seconds.
    return this.renderInput(this.type, { ...this.#bounds, step: this.type.includes('time') && 'any' });
  }

  protected override parse(text: string): unknown {
    if (this.isWellFormed(text)) return text;
    throw new InputError(this.badInputMessage());
  }

  protected override check(value: unknown): string | undefined {
    const text = this.format(value!);
    return text === '' ? undefined : checkRange(text, this.#bounds, (limit) => this.show(limit));
  }

  protected override badInputMessage(): string {
    return formText(this.type === 'time' ? 'INVALID_TIME' : 'INVALID_DATE');
  }

  get #bounds(): { min?: string; max?: string } {
    const { min, max } = this.settings;
    return {
      min: min === undefined ? min : this.format(min),
      max: max === undefined ? max : this.format(max),
    };
  }
}

/** A day is taken as written and never passes through a time zone. Year 0 is one that no element can hold. */
function dayOf(value: unknown): string {
  const day = value instanceof Date ? localDay(value) : String(value).slice(0, 10);
  return isDay(day) && !day.startsWith('0000') ? day : '';
}

const withoutZeroSeconds = (text: string): string => text.replace(/(\d\d:\d\d):00(?:\.0+)?$/, '$1');

/** Its value is a calendar day, `YYYY-MM-DD`. */
export class DateControl extends TemporalControl {
  override readonly type = 'date';

  protected format(value: NonNullable<unknown>): string {
    return dayOf(value);
  }

  /** @internal */
  protected isWellFormed(text: string): boolean {
    return isDay(text);
  }

  /** @internal */
  protected override show(text: string): string {
    return formatDate(text);
  }
}

/** Its value is `YYYY-MM`. */
export class MonthControl extends TemporalControl {
  override readonly type = 'month';

  protected format(value: NonNullable<unknown>): string {
    return dayOf(typeof value === 'string' ? `${value.slice(0, 7)}-01` : value).slice(0, 7);
  }

  /** @internal */
  protected isWellFormed(text: string): boolean {
    return isDay(`${text}-01`);
  }
}

/** Its value is `HH:MM`, with seconds if they are not zero. */
export class TimeControl extends TemporalControl {
  override readonly type = 'time';

  protected format(value: NonNullable<unknown>): string {
    const text = value instanceof Date ? localTime(value) : String(value as string);
    return this.isWellFormed(text) ? withoutZeroSeconds(text) : '';
  }

  protected override normalize(text: string): string {
    return withoutZeroSeconds(text);
  }

  /** @internal */
  protected isWellFormed(text: string): boolean {
    return /^(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,3})?)?$/.test(text);
  }
}

/** Its value is a Date, shown and typed in local time. */
export class DatetimeControl extends TemporalControl {
  override readonly type = 'datetime-local';

  protected format(value: NonNullable<unknown>): string {
    const date = value instanceof Date ? value : parseInstant(String(value as string));
    return date && dayOf(date) ? withoutZeroSeconds(`${localDay(date)}T${localTime(date)}`) : '';
  }

  protected override normalize(text: string): string {
    return withoutZeroSeconds(text.replace(' ', 'T'));
  }

  /** @internal */
  protected isWellFormed(text: string): boolean {
    return /T[\d:.]+$/.test(text) && parseInstant(text) !== undefined;
  }

  protected override parse(text: string): Date {
    const date = parseInstant(super.parse(text) as string)!;
    // The hour that daylight saving skips would silently become the next one.
    if (this.format(date).slice(0, 16) !== text.slice(0, 16)) throw new InputError(formText('SKIPPED_TIME'));
    return date;
  }

  /** @internal */
  protected override show(text: string): string {
    return formatDateTime(new Date(text));
  }
}
