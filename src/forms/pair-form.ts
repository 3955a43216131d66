import { html, nothing, render } from 'lit/html.js';
import { PairError, ValidationError, messageOf } from '../support/errors.js';
import { Logger } from '../support/logger.js';
import { Translator } from '../support/translator.js';
import { keyed } from '../support/keyed.js';
import { clearErrors, focusFirstError } from './form-notices.js';
import type { Form, FormValues } from './form.js';
import { PageRequest } from './page-request.js';
import { acceptInput, guardUnload, isRepeatedClick } from './unsaved-input.js';

export interface PairSubmitDetail {
  /** The typed values, which have passed validation. */
  values: FormValues;
  /** For `record.populateByRequest()`. */
  request: PageRequest;
  /** Keeps the form busy until the work ends. If it fails, or gives a Response that is not ok, the input stays and the error is shown. */
  waitUntil(work: Promise<unknown>): void;
}

export interface PairFormElement extends HTMLElement {
  form: Form | null;
}

declare global {
  interface HTMLElementTagNameMap {
    'pair-form': PairFormElement;
  }
  interface HTMLElementEventMap {
    'pair-submit': CustomEvent<PairSubmitDetail>;
  }
}

async function submit(host: HTMLElement, form: Form, request: PageRequest): Promise<void> {
  clearErrors(request.form!);
  try {
    if (await form.isValid(request)) {
      const work: Promise<unknown>[] = [];
      const detail: PairSubmitDetail = {
        values: form.getValues(),
        request,
        waitUntil: (task) => void work.push(task),
      };
      host.dispatchEvent(new CustomEvent('pair-submit', { detail, bubbles: true, composed: true }));
      const refusal = (await Promise.all(work)).find(
        (result): result is Response => result instanceof Response && !result.ok,
      );
      if (refusal)
        throw new PairError(
          'BAD_REPLY',
          Translator.do('BAD_REPLY', [refusal.url, refusal.status, Translator.do('NOT_SAVED')]),
        );
    }
  } catch (error) {
    if (!(error instanceof ValidationError)) Logger.error(error);
    form.setErrors(error instanceof ValidationError ? error : { '': messageOf(error) }, request);
  }
  if (request.isRejected) focusFirstError(request.form!);
  else acceptInput(request);
}

/** Registers `<pair-form>`, which shows the Form in its `form` property and emits `pair-submit`. */
export function defineElements(): void {
  if (customElements.get('pair-form')) return;

  // Declared here, because there is no HTMLElement to extend in Node.
  class PairForm extends HTMLElement implements PairFormElement {
    #form: Form | null = null;
    #connection: AbortController | undefined;
    #isBusy = false;

    get form(): Form | null {
      return this.#form;
    }

    set form(form: Form | null) {
      this.#form = form;
      const hasButton = form?.controls().some(({ type }) => type === 'button');
      const button = html`<button class="pair-button pair-primary">${Translator.do('SAVE')}</button>`;
      render(keyed(form, form?.render([form.renderFields(), hasButton ? nothing : button])), this);
    }

    connectedCallback(): void {
      // A form that was set before this class was registered hides the accessor.
      if (Object.hasOwn(this, 'form')) {
        const { form } = this;
        Reflect.deleteProperty(this, 'form');
        this.form = form;
      }
      const { signal } = (this.#connection = new AbortController());
      this.addEventListener('submit', (event) => void this.#onSubmit(event), { signal });
      guardUnload(this, signal);
    }

    disconnectedCallback(): void {
      this.#connection?.abort();
    }

    async #onSubmit(event: SubmitEvent): Promise<void> {
      event.preventDefault();
      if (this.#isBusy || !this.#form || isRepeatedClick(event.target as HTMLFormElement)) return;
      this.#isBusy = true;
      this.ariaBusy = 'true';
      await submit(this, this.#form, PageRequest.fromForm(event.target as HTMLFormElement, event.submitter));
      this.#isBusy = false;
      this.ariaBusy = null;
    }
  }
  customElements.define('pair-form', PairForm);
}
