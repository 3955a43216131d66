import { Application, type TemplateResult, html, nothing, render } from '../index.js';
import { ambient } from '../support/ambient.js';
import { text } from './screen.js';

/** A native dialog with content of our own. Escape, or aborting the signal, closes it with no result, and so does a change of user. */
export class Modal<Result = never> {
  readonly element = Object.assign(document.createElement('dialog'), { className: 'pair-modal' });
  readonly closed: Promise<Result | undefined>;
  readonly #title: string;
  readonly #lifetime = new AbortController();
  #resolve!: (result: Result | undefined) => void;

  constructor(title: string, signal?: AbortSignal) {
    const { mount = '#app' } = Application.getInstance().config;
    this.#title = title;
    this.closed = new Promise((resolve) => (this.#resolve = resolve));
    this.element.ariaLabel = title;
    this.element.addEventListener('close', () => this.close());
    for (const ending of [signal, ambient.stay.signal])
      ending?.addEventListener('abort', () => this.close(), { signal: this.signal });
    (typeof mount === 'string' ? document.querySelector(mount)! : mount).append(this.element);
    if (signal?.aborted) this.close();
  }

  /** Aborted once the dialog is closed. */
  get signal(): AbortSignal {
    return this.#lifetime.signal;
  }

  show(content: unknown): void {
    if (this.signal.aborted) return;
    render(
      html`<h2>${this.#title}</h2>
        ${content}`,
      this.element,
    );
    if (!this.element.open && this.element.isConnected) this.element.showModal();
  }

  /** The given buttons, and one that closes. */
  buttons(others: unknown, closeLabel = text('CANCEL')): TemplateResult {
    return html`<div class="pair-actions">
      ${others}<button class="pair-button" type="button" @click=${() => this.close()}>${closeLabel}</button>
    </div>`;
  }

  close(result?: Result): void {
    this.#resolve(result);
    this.#lifetime.abort();
    this.element.close();
    render(nothing, this.element);
    this.element.remove();
  }
}
