import { Translator } from '../support/translator.js';
import { ControlSettings } from './control-settings.js';

/** One text or file, as a browser submits it. */
export type Entry = string | File;

/** All that a control knows of its value. It is replaced, never changed, so a request can keep it. */
export interface ControlState {
  /** What the program gave. It comes back as it is unless the user edits it, so nothing is lost on the way. */
  readonly value: unknown;
  /** The record that the value came from. */
  readonly origin?: string;
  /** What the user entered, if that differs from what the value looks like. */
  readonly input?: readonly Entry[];
  /** The element holds something that it cannot report, such as half a date. */
  readonly isBadInput?: boolean;
}

/** Thrown by a control's `parse()`, with a message for the user. */
export class InputError extends Error {}

export interface Reading {
  value: unknown;
  /** Why the input could not be read. */
  problem?: string;
}

/** The conversions between a control's typed value and the entries in its elements. */
export abstract class ControlValue extends ControlSettings {
  /** @internal */
  state: ControlState = { value: null };

  /** Whether the user has changed what the control shows. */
  isTouched(): boolean {
    return this.state.input !== undefined;
  }

  /** The typed value. Null if the control is empty, or holds something that it cannot read. */
  getValue(): unknown {
    return this.read().value;
  }

  /** @internal */
  read(): Reading {
    const { value, input, isBadInput } = this.state;
    if (isBadInput) return { value: null, problem: this.badInputMessage() };
    if (!input) return { value: this.untouchedValue(value) };
    try {
      return { value: this.parseAll(input.filter((entry) => entry !== '')) };
    } catch (error) {
      if (error instanceof InputError) return { value: null, problem: error.message };
      throw error;
    }
  }

  /**
   * Takes what the user entered. It counts as an edit only if it differs from how the value is shown.
   * @internal
   */
  enter(entries: readonly Entry[], isBadInput = false): void {
    const isSame =
      !isBadInput &&
      this.isSame(this.#significant(entries), this.#significant(this.formatAll(this.state.value)));
    this.state = { ...this.state, input: isSame ? undefined : entries, isBadInput };
  }

  /** What the elements show. */
  protected get entries(): readonly Entry[] {
    return this.state.input ?? this.formatAll(this.state.value);
  }

  protected get text(): string {
    return (this.entries[0] as string | undefined) ?? '';
  }

  protected get isMultiple(): boolean {
    return Boolean(this.settings.arrayName);
  }

  /** One value as text. */
  protected format(value: NonNullable<unknown>): Entry {
    return String(value as string);
  }

  /** One value from text that is not empty. Throw an InputError if it makes no sense. */
  protected parse(text: string): unknown {
    return text;
  }

  /** The text as the element would hold it. */
  protected normalize(text: string): string {
    return text;
  }

  protected formatAll(value: unknown): Entry[] {
    const items = this.isMultiple ? [value].flat() : [value];
    return items.filter((item) => item != null).map((item) => this.format(item));
  }

  protected parseAll(entries: readonly Entry[]): unknown {
    const values = entries.map((entry) =>
      typeof entry === 'string' ? this.parse(this.normalize(entry)) : entry,
    );
    return this.isMultiple ? values.filter((value) => value !== null) : (values.at(-1) ?? null);
  }

  protected untouchedValue(value: unknown): unknown {
    return value ?? (this.isMultiple ? [] : null);
  }

  protected isSame(a: readonly Entry[], b: readonly Entry[]): boolean {
    return a.length === b.length && a.every((entry, index) => entry === b[index]);
  }

  protected badInputMessage(): string {
    return Translator.do('INVALID_VALUE');
  }

  #significant(entries: readonly Entry[]): Entry[] {
    return entries
      .map((entry) => (typeof entry === 'string' ? this.normalize(entry) : entry))
      .filter((entry) => entry !== '');
  }
}
