// The controls that are one line of text.
import { checkFormat } from '../../schema/checks.js';
import type { Entry } from '../control-value.js';
import { FormControl } from '../form-control.js';

export class TextControl extends FormControl {
  protected override normalize(text: string): string {
    return text.replace(/[\r\n]/g, '');
  }
}

export class SearchControl extends TextControl {
  override readonly type = 'search';
}

export class TelControl extends TextControl {
  override readonly type = 'tel';
}

export class PasswordControl extends TextControl {
  override readonly type = 'password';
}

abstract class AddressOnTheNet extends TextControl {
  abstract override readonly type: 'email' | 'url';

  protected override normalize(text: string): string {
    return super.normalize(text).replace(/^[ \t\f]+|[ \t\f]+$/g, '');
  }

  protected override check(value: unknown): string | undefined {
    return checkFormat(this.normalize(String(value)), this.type) ?? super.check(value);
  }
}

export class EmailControl extends AddressOnTheNet {
  override readonly type = 'email';
}

export class UrlControl extends AddressOnTheNet {
  override readonly type = 'url';
}

export class HiddenControl extends FormControl {
  override readonly type = 'hidden';

  protected override format(value: NonNullable<unknown>): Entry {
    if (value instanceof Date) return value.toISOString();
    return typeof value === 'object' ? JSON.stringify(value) : super.format(value);
  }
}

const isColor = (text: unknown): text is string => checkFormat(String(text), 'color') === undefined;

export class ColorControl extends FormControl {
  override readonly type = 'color';

  // The element cannot be empty: it shows black for whatever it does not understand.
  protected override formatAll(value: unknown): Entry[] {
    return [isColor(value) ? value.toLowerCase() : '#000000'];
  }

  protected override check(value: unknown): string | undefined {
    return this.isTouched() ? checkFormat(String(value), 'color') : undefined;
  }
}

/** A list of words, typed with commas between them. */
export class TagsControl extends TextControl {
  protected override format(value: NonNullable<unknown>): Entry {
    return [value as string].flat().join(', ');
  }

  protected override parse(text: string): string[] {
    return text
      .split(',')
      .map((tag) => tag.trim())
      .filter(Boolean);
  }

  protected override isEmpty(value: unknown): boolean {
    return value === null || (value as string[]).length === 0;
  }
}
