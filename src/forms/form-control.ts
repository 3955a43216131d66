import type { DirectiveResult } from 'lit/directive.js';
import { type TemplateResult, html, nothing } from 'lit/html.js';
import { checkLength } from '../schema/checks.js';
import { live } from '../support/live.js';
import { Logger } from '../support/logger.js';
import { type MaybeAsync, allOf, andThen } from '../support/maybe-async.js';
import { isEqual } from '../support/objects.js';
import { withFinalKeys } from '../support/provisional-keys.js';
import { Translator, labelFor, translateLabel } from '../support/translator.js';
import { attributes } from './attributes.js';
import { type Attributes, compilePattern } from './control-settings.js';
import { type ControlState, ControlValue, type Entry } from './control-value.js';
import type { FieldElement } from './control-elements.js';
import { bindElement, controlView } from './control-view.js';
import { postFor } from './current-post.js';
import type { PageRequest } from './page-request.js';

/** Returns a message when the value is not acceptable. It is not called for an empty control. */
export type ControlRule<T = unknown> = (value: T) => MaybeAsync<string | false | null | undefined>;

/** @internal */
export const logFailure = (name: string, message: string): void =>
  Logger.info(`The control "${name}" is not valid: ${message}`);

/**
 * What a control needs of the form that holds it.
 * @internal
 */
export interface ControlOwner {
  readonly identity: string | undefined;
  controls(): FormControl[];
  onControlShown(): void;
  onControlInput(): void;
}

/**
 * The base of every control. A custom control overrides `template()`, and as needed `format()`, `parse()`,
 * `check()` and `readElements()`.
 */
export abstract class FormControl extends ControlValue {
  /** @internal */
  owner: ControlOwner | undefined;
  /** @internal */
  view: { owner: object; redraw(): void } | undefined;
  /** The elements on the page, in the order of their `processProperties()` calls. */
  protected elements: FieldElement[] = [];

  #rules: ControlRule[] = [];
  #error: string | null = null;
  #formClasses: readonly string[] = [];

  /** Sets the value, and drops whatever the user entered. */
  value(value: unknown): this {
    this.load({ value: value ?? null });
    return this.setError(null);
  }

  /** Sets the value as the user would: it counts as an edit. */
  fillIn(value: unknown): this {
    this.load({ value: this.state.value, origin: this.state.origin });
    this.commit(this.formatAll(value ?? null));
    return this;
  }

  /** Adds a check, which may be async. It runs on `validate()`, once the control's own checks pass. */
  rule<T>(rule: ControlRule<T>): this {
    this.#rules.push(rule as ControlRule);
    return this;
  }

  getError(): string | null {
    return this.#error;
  }

  /** Shows a message beside the control, until the user edits it. */
  setError(message: string | null): this {
    this.#error = message;
    this.refresh();
    return this;
  }

  /** Checks what the request holds for this control or, without one, the running action's submission or what the control shows. */
  validate(
    request: PageRequest | undefined = postFor(this.owner?.controls() ?? [this]),
  ): boolean | Promise<boolean> {
    this.capture();
    const isSubmitted = request?.deliverTo(this) ?? true;
    let message: MaybeAsync<string | undefined>;
    if (isSubmitted) {
      message = this.#ownProblem() ?? this.#brokenRule();
    } else if (
      this.isEditable &&
      this.settings.required &&
      (!request?.form || this.isEmpty(this.getValue()))
    ) {
      message = Translator.do('REQUIRED');
    }
    return andThen(message, (found) => {
      if (found) logFailure(this.name, found);
      return this.setError(found ?? null).getError() === null;
    });
  }

  getLabelText(): string {
    const { label } = this.settings;
    if (label === undefined) return labelFor(this.name);
    return label.length > 3 ? translateLabel(label) : label;
  }

  renderLabel(formClasses: readonly string[] = []): TemplateResult {
    const { id, required, labelClasses } = this.settings;
    const classes = [...new Set(['pair-label', ...formClasses, ...labelClasses])].join(' ');
    const text = this.getLabelText();
    const content = required && this.isEditable ? html`<span class="required-field">${text}</span>` : text;
    return html`<label id="${id}-label" for=${id} class=${classes}>${content}</label>`;
  }

  /** The control, its description and the place of its error message. */
  render(formClasses: readonly string[] = []): TemplateResult {
    return html`${controlView(this, formClasses)}`;
  }

  print(): TemplateResult {
    return this.render();
  }

  printLabel(): TemplateResult {
    return this.renderLabel();
  }

  refresh(): void {
    this.view?.redraw();
  }

  /** False for what only shows or acts: buttons, meters and progress bars. */
  get hasValue(): boolean {
    return true;
  }

  get isHidden(): boolean {
    return this.type === 'hidden';
  }

  get isEditable(): boolean {
    return this.hasValue && !this.settings.disabled && !this.settings.readonly;
  }

  /** The control's elements. Each that takes input carries `${this.processProperties()}`. */
  protected template(): unknown {
    return this.renderInput(this.type);
  }

  /** What is wrong with one value that is not empty. */
  protected check(value: unknown): string | undefined {
    if (typeof value !== 'string') return undefined;
    const { pattern, minLength, maxLength } = this.settings;
    if (pattern && !compilePattern(pattern).test(value)) return Translator.do('INVALID_FORMAT');
    return checkLength(value.length, { minLength, maxLength });
  }

  protected isEmpty(value: unknown): boolean {
    return value === null || value === '' || (this.isMultiple && Array.isArray(value) && value.length === 0);
  }

  protected readElements(): readonly Entry[] {
    return this.elements.map(({ value }) => value);
  }

  protected hasBadInput(): boolean {
    return this.elements.some(({ validity }) => validity.badInput);
  }

  /** Takes entries that the user chose by other means than typing in an element. */
  protected commit(entries: readonly Entry[]): void {
    this.enter(entries);
    this.setError(null);
    this.owner?.onControlInput();
  }

  protected nameProperty(): string {
    return this.settings.arrayName ? `${this.name}[]` : this.name;
  }

  /** Gives an element the shared attributes, and ties it to this control. */
  protected processProperties(overrides: Attributes = {}): DirectiveResult {
    const { id, required, disabled, readonly, placeholder, pattern, minLength, maxLength, description } =
      this.settings;
    const values: Attributes = {
      id,
      name: this.nameProperty(),
      class: [...new Set(['pair-control', ...this.#formClasses, ...this.settings.classes])].join(' '),
      required,
      disabled,
      readonly,
      placeholder: placeholder && translateLabel(placeholder),
      // A pattern that the browser cannot compile would only make it log an error.
      pattern: pattern && compilePattern(pattern).flags === 'v' ? pattern : undefined,
      minlength: minLength,
      maxlength: maxLength,
      'aria-invalid': this.#error !== null && 'true',
      'aria-describedby':
        [description && `${id}-description`, this.#error && `${id}-error`].filter(Boolean).join(' ') || null,
      ...overrides,
      ...this.settings.attributes,
    };
    return attributes(values, (element) => this.#bind(element as FieldElement));
  }

  /** For elements that have no `readonly`: they are disabled, and these hidden inputs submit the value. */
  protected readonlyInputs(): unknown {
    const { readonly, disabled, attributes } = this.settings;
    if (!readonly || disabled) return nothing;
    const texts = this.entries.length > 0 ? this.entries : [''];
    return texts.map(
      (text) =>
        html`<input
          type="hidden"
          name=${this.nameProperty()}
          value=${text}
          form=${attributes.form ?? nothing}
        />`,
    );
  }

  /** An `<input>` of that type; with an array name, one for each value. */
  protected renderInput(type: string, overrides: Attributes = {}): TemplateResult {
    const texts = this.isMultiple && this.entries.length > 0 ? this.entries : [this.text];
    return html`${texts.map((text, index) => {
      const { id } = this.settings;
      const further = index > 0 && {
        id: `${id}-${index}`,
        required: false,
        'aria-label': this.getLabelText(),
      };
      return html`<input
        ${this.processProperties({ type, ...overrides, ...further })}
        .value=${live(text)}
      />`;
    })}`;
  }

  /**
   * Replaces the state from outside the elements.
   * @internal
   */
  load(state: ControlState): void {
    this.state = state;
  }

  /** @internal */
  get scope(): string {
    return withFinalKeys(`${this.owner?.identity}:${this.name}`);
  }

  /** @internal */
  get element(): FieldElement | undefined {
    return this.elements[0];
  }

  /** @internal */
  draw(formClasses: readonly string[]): unknown {
    this.#formClasses = formClasses;
    this.elements = [];
    if (!this.hasValue || this.isHidden) return this.template();

    const { id, description } = this.settings;
    const help = description
      ? html`<small id="${id}-description" class="pair-help">${translateLabel(description)}</small>`
      : nothing;
    // The live region is there before its message, or screen readers would not announce it.
    return html`${this.template()}${help}<span id="${id}-error" class="pair-error" aria-live="polite"
        >${this.#error ?? nothing}</span
      >`;
  }

  /** @internal */
  attach(view: NonNullable<FormControl['view']>): void {
    if (!this.view) this.owner?.onControlShown();
    this.view = view;
  }

  /** @internal */
  detach(): void {
    this.view = undefined;
    this.elements = [];
  }

  /**
   * Carries on from the control that held this place before the page was rendered again.
   * @internal
   */
  succeed(previous: this): void {
    if (previous.isTouched() && !this.isTouched()) this.state = previous.state;
    this.#error ??= previous.#error;
  }

  /**
   * Reads the elements, which scripts and autofill may have changed without an event.
   * @internal
   */
  capture(): void {
    if (this.isEditable && this.elements.length > 0) this.enter(this.readElements(), this.hasBadInput());
  }

  /**
   * A submitted value has been saved.
   * @internal
   */
  takeAsSaved(value: unknown): void {
    this.capture();
    const { input, origin } = this.state;
    const isEditedSince = input !== undefined && !isEqual(this.getValue(), value);
    this.load({ value: this.type === 'password' ? null : value, origin });
    if (isEditedSince) this.enter(input);
    this.setError(null);
  }

  /**
   * Drops the user's input and the error.
   * @internal
   */
  reset(): void {
    this.load({ value: this.state.value, origin: this.state.origin });
    this.setError(null);
  }

  /** @internal */
  onInput(): void {
    const before = this.state.input;
    this.capture();
    // A `change` after an `input` is no new edit, and must not clear a message that arrived in between.
    const isEdit = JSON.stringify(before) !== JSON.stringify(this.state.input) || this.type === 'file';
    this.setError(this.#error && isEdit ? (this.#ownProblem() ?? null) : this.#error);
    if (isEdit) this.owner?.onControlInput();
  }

  /** @internal */
  onInvalid(): void {
    this.capture();
    this.setError(
      this.#ownProblem() ?? (this.element?.validity.customError ? null : Translator.do('INVALID_VALUE')),
    );
  }

  #bind(element: FieldElement): void {
    bindElement(element, this);
    if (this.elements.push(element) > 1) return;
    // The browser then agrees with validate(). It sees a missing value by itself where `required` is set.
    const problem = this.#ownProblem() ?? '';
    const isSeenByBrowser =
      element.required && this.entries.every((entry) => entry === '') && !this.state.isBadInput;
    element.setCustomValidity?.(isSeenByBrowser ? '' : problem);
  }

  #ownProblem(): string | undefined {
    if (!this.isEditable) return undefined;
    const { value, problem } = this.read();
    if (problem) return problem;

    const isBlank = this.isEmpty(this.isTouched() && typeof value === 'string' ? value.trim() : value);
    if (isBlank && this.settings.required) return Translator.do('REQUIRED');
    if (this.isEmpty(value)) return undefined;
    return (this.isMultiple ? [value].flat() : [value]).map((item) => this.check(item)).find(Boolean);
  }

  #brokenRule(): MaybeAsync<string | undefined> {
    const value = this.getValue();
    if (!this.isEditable || this.isEmpty(value)) return undefined;
    return andThen(allOf(this.#rules.map((rule) => rule(value))), (messages) => {
      const message = messages.find(Boolean);
      return message ? translateLabel(message) : undefined;
    });
  }
}
