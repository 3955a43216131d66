import type { ControlState, Entry } from './control-value.js';
import { type FieldElement, controlsIn, elementsOf } from './control-elements.js';
import type { FormControl } from './form-control.js';

export interface PageRequestInit {
  /** The default is POST when there is data, and GET otherwise. */
  method?: string;
  data?: FormData | URLSearchParams | Readonly<Record<string, Entry | readonly Entry[]>>;
  signal?: AbortSignal;
}

/**
 * The submissions whose actions are running.
 * @internal
 */
export const postsUnderWay = new Set<PageRequest>();

/** @internal */
export interface SubmittedValue {
  /** The control's typed value or, for a plain input, its entries. */
  value: unknown;
  control?: FormControl;
  problem?: string;
  /** That of a plain input. */
  type?: string;
  isUntouched?: boolean;
  origin?: string;
}

function toFormData(data: NonNullable<PageRequestInit['data']>): FormData {
  if (data instanceof FormData) return data;
  const formData = new FormData();
  for (const [name, entries] of data instanceof URLSearchParams ? data : Object.entries(data)) {
    for (const entry of [entries].flat()) formData.append(name, entry);
  }
  return formData;
}

function snapshotOf(control: FormControl): SubmittedValue {
  return { ...control.read(), control, isUntouched: !control.isTouched(), origin: control.state.origin };
}

/** The method, the submitted data and the lifetime of one navigation. */
export class PageRequest {
  readonly method: string;
  readonly data: FormData;
  /** Aborted when a newer navigation overtakes this one, or replaces its page. */
  readonly signal: AbortSignal;
  /**
   * The form element that was submitted.
   * @internal
   */
  form: HTMLFormElement | undefined;
  /**
   * Set when the submission was turned down, so that the user's input must stay.
   * @internal
   */
  isRejected = false;
  /**
   * Reads a parameter of the request's URL.
   * @internal
   */
  readParam: ((name: string) => string | null) | undefined;

  /** The controls on the page, as they were at the moment of submitting. */
  readonly #shown = new Map<string, { state: ControlState; submitted: SubmittedValue }>();
  /** The types of the form's enabled inputs, by name. An unticked checkbox is here, though not in the data. */
  #inputs = new Map<string, string>();
  #hasControls = false;
  /** What the controls that validated this request made of it. They alone then count as offered. */
  #validated: Map<string, SubmittedValue> | undefined;

  constructor({
    data,
    method = data ? 'POST' : 'GET',
    signal = new AbortController().signal,
  }: PageRequestInit = {}) {
    this.method = method.toUpperCase();
    this.data = toFormData(data ?? {});
    this.signal = signal;
  }

  /** The request that submitting a form element makes. */
  static fromForm(
    form: HTMLFormElement,
    submitter: HTMLElement | null = null,
    signal?: AbortSignal,
  ): PageRequest {
    const request = new PageRequest({ data: new FormData(form, submitter), signal });
    const inputs = elementsOf(form).filter((element) =>
      element.matches(':is(input, select, textarea):enabled'),
    );
    request.form = form;
    request.#inputs = new Map(
      (inputs as FieldElement[]).map(({ name, type }) => [name.replace(/\[\]$/, ''), type]),
    );

    for (const control of controlsIn(form).filter(({ hasValue }) => hasValue)) {
      request.#hasControls ||= !control.isHidden;
      if (control.settings.disabled || !request.#inputs.has(control.name)) continue;
      control.capture();
      request.#shown.set(control.name, { state: control.state, submitted: snapshotOf(control) });
    }
    return request;
  }

  isPost(): boolean {
    return this.method === 'POST';
  }

  has(name: string): boolean {
    return this.data.has(name) || this.data.has(`${name}[]`);
  }

  /** The submitted text. Of several, the last. */
  get(name: string): string | null {
    return this.getAll(name).findLast((entry) => typeof entry === 'string') ?? null;
  }

  /** A parameter of the URL's query, as text. One that is absent or empty gives the fallback. */
  query<T = null>(name: string, fallback: T = null as T): string | T {
    return this.readParam?.(name) ?? fallback;
  }

  /** Everything submitted as `name` or `name[]`. */
  getAll(name: string): Entry[] {
    const entries = [...this.data.getAll(name), ...this.data.getAll(`${name}[]`)];
    // A file input with nothing chosen submits a file with no name.
    return entries.filter((entry) => typeof entry === 'string' || entry.name !== '');
  }

  /** The part whose names start with the prefix, for the record that `getForm(properties, prefix)` was called on. */
  within(prefix: string): PageRequest {
    const part = new PageRequest({ method: this.method, signal: this.signal });
    for (const [name, entry] of this.data)
      if (name.startsWith(prefix)) part.data.append(name.slice(prefix.length), entry);
    part.valueFor = (name, isAskedByName) => this.valueFor(prefix + name, isAskedByName);
    return part;
  }

  /**
   * Gives a control its part of the request. False if there is none.
   * @internal
   */
  deliverTo(control: FormControl): boolean {
    const validated = (this.#validated ??= new Map());
    const { name, type, settings } = control;
    if (!control.hasValue || settings.disabled) return false;

    // Browsers send nothing for these when they are empty, and without the element that cannot be told apart.
    const isSilentWhenEmpty = type === 'checkbox' || (type === 'select' && settings.arrayName);
    const isSubmitted = this.form ? this.#inputs.has(name) : this.has(name) || isSilentWhenEmpty;
    if (!isSubmitted) return false;

    const shown = this.#shown.get(name);
    if (shown && !settings.readonly) control.state = shown.state;
    else if (!settings.readonly) control.enter(this.getAll(name));
    validated.set(name, snapshotOf(control));
    return true;
  }

  /**
   * What was submitted for a field that the form offered. Beside a Form's controls, a plain input counts as
   * offered only when the program asks for it by name.
   * @internal
   */
  valueFor(name: string, isAskedByName: boolean): SubmittedValue | undefined {
    const shown = this.#shown.get(name)?.submitted;
    const validated = this.#validated?.get(name);
    if (validated || (this.#validated && !isAskedByName)) return validated;
    if (shown || (this.#hasControls && !isAskedByName)) return shown;
    return this.#inputs.has(name) || (!this.form && this.has(name))
      ? { value: this.getAll(name), type: this.#inputs.get(name) }
      : undefined;
  }

  /**
   * What each control gave, on the page or in validation.
   * @internal
   */
  get submitted(): (SubmittedValue & { control: FormControl })[] {
    const all = [
      ...[...this.#shown.values()].map((shown) => shown.submitted),
      ...(this.#validated?.values() ?? []),
    ];
    return [...new Map(all.map((one) => [one.control, { ...one, control: one.control! }])).values()];
  }
}
