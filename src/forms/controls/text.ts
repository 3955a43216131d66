// The controls that are one line of text.
import { checkFormat } from '../../schema/checks.js';
import type { Entry } from '../control-value.js';
import { FormControl } from '../form-control.js';

/** One line of text, without the spaces around it. */
export class TextControl extends FormControl {
  protected override normalize(text: string): string {
    return text.replace(/[\r\n]/g, '');
  }

  // Not in normalize(), which would take a space from under the cursor.
  protected override parse(text: string): unknown {
    return (this.settings.attributes.type ?? this.type) === 'password' ? text : text.trim() || null;
  }
}

/** Text in a search box. */
export class SearchControl extends TextControl {
  override readonly type = 'search';
}

/** A telephone number, as text in any format. */
export class TelControl extends TextControl {
  override readonly type = 'tel';
}

/** A secret, which is taken exactly as typed and never kept in a draft. */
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

/** An e-mail address. */
export class EmailControl extends AddressOnTheNet {
  override readonly type = 'email';

  // With `type="email"` a browser refuses accents before the @, and rewrites those after it.
  protected override template(): unknown {
    return this.renderInput('text', { inputmode: 'email', autocapitalize: 'none', spellcheck: 'false' });
  }
}

/** A full web address. */
export class UrlControl extends AddressOnTheNet {
  override readonly type = 'url';
}

/** A value that travels with the form unseen. */
export class HiddenControl extends FormControl {
  override readonly type = 'hidden';

  protected override format(value: NonNullable<unknown>): Entry {
    if (value instanceof Date) return value.toISOString();
    return typeof value === 'object' ? JSON.stringify(value) : super.format(value);
  }
}

const isColor = (text: unknown): text is string => checkFormat(String(text), 'color') === undefined;

/** A colour, as `#rrggbb`. */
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
