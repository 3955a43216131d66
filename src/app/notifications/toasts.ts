import { type TemplateResult, html, nothing, render } from 'lit/html.js';
import { PairError, describeValue } from '../../support/errors.js';
import { own } from '../../support/objects.js';
import { Queue } from '../../support/queue.js';
import { Translator } from '../../support/translator.js';
import type { Dialogs } from './dialogs.js';

export type ToastType = 'info' | 'success' | 'warning' | 'error';

export interface ToastOptions {
  /** In milliseconds; zero keeps the toast until it is closed. The default is 5 seconds, and 10 for an error. */
  duration?: number;
  /** A button, which also closes the toast. */
  action?: { label: string; run(): unknown };
}

export interface Toast {
  close(): void;
}

export interface ToastContent extends ToastOptions {
  title: string;
  message: string;
  type: ToastType;
}

/** sweetalert2's name for each of Pair's. */
const POSITIONS: Record<string, string> = {
  topRight: 'top-end',
  topLeft: 'top-start',
  topCenter: 'top',
  bottomRight: 'bottom-end',
  bottomLeft: 'bottom-start',
  bottomCenter: 'bottom',
  center: 'center',
};

const durationOf = ({ duration, type }: ToastContent): number =>
  duration ?? (type === 'error' ? 10_000 : 5000);

function toastHtml({ title, message, action }: ToastContent, close: () => void): TemplateResult {
  const act = (): void => {
    close();
    action!.run();
  };
  return html`
    <div>
      <strong>${title}</strong>
      ${message ? html`<p>${message}</p>` : nothing}
    </div>
    ${action ? html`<button class="pair-button" @click=${act}>${action.label}</button>` : nothing}
    <button class="pair-toast-close" aria-label=${Translator.do('CLOSE')} @click=${close}>×</button>
  `;
}

/** The toasts on screen: a stack drawn with Lit, or a queue of sweetalert2 popups. */
export class Toasts {
  /** Called when a toast goes. */
  onClose: (() => void) | undefined;

  readonly #dialogs: () => Dialogs;
  readonly #active = new Map<ToastContent, AbortController>();
  readonly #popups = new Queue();
  #container: HTMLElement | undefined;
  #usesSweetAlert = false;
  #position = 'bottom-end';

  constructor(dialogs: () => Dialogs) {
    this.#dialogs = dialogs;
  }

  get all(): ToastContent[] {
    return [...this.#active.keys()];
  }

  setDriver(driver: string): void {
    if (!/^(?:izitoast|sweetalert2?|swal)$/i.test(driver)) {
      throw new PairError(
        'INVALID_ARGUMENT',
        `The toast driver must be "izitoast" or "sweetalert", not ${describeValue(driver)}.`,
      );
    }
    this.#usesSweetAlert = driver.toLowerCase() !== 'izitoast';
  }

  setPosition(position: string): void {
    const name = own(POSITIONS, position) ?? position;
    if (!/^(?:top|center|bottom)(?:-start|-end)?$/.test(name)) {
      throw new PairError(
        'INVALID_ARGUMENT',
        `The toast position must be one of ${Object.keys(POSITIONS).join(', ')}, not ${describeValue(position)}.`,
      );
    }
    this.#position = name;
    if (this.#container) this.#container.dataset.position = name;
  }

  /** Starts drawing, with the toasts that were made before there was a page. */
  showIn(container: HTMLElement): void {
    this.#container = Object.assign(container, { ariaLive: 'polite' });
    container.dataset.position = this.#position;
    for (const [content, lifetime] of this.#active) this.#draw(content, lifetime);
  }

  show(content: ToastContent): Toast {
    const lifetime = new AbortController();
    this.#active.set(content, lifetime);
    lifetime.signal.addEventListener('abort', () => {
      this.#active.delete(content);
      this.onClose?.();
    });
    if (this.#container) this.#draw(content, lifetime);
    return { close: () => lifetime.abort() };
  }

  clear(): void {
    for (const lifetime of this.#active.values()) lifetime.abort();
  }

  stop(): void {
    this.#container = undefined;
  }

  #draw(content: ToastContent, lifetime: AbortController): void {
    if (this.#usesSweetAlert) return void this.#popups.run(() => this.#drawPopup(content, lifetime));

    const toast = Object.assign(document.createElement('div'), {
      className: `pair-toast pair-toast-${content.type}`,
    });
    if (content.type === 'error') toast.role = 'alert';
    render(
      toastHtml(content, () => lifetime.abort()),
      toast,
    );
    this.#container!.append(toast);

    // A toast that is being read or used gets its time again.
    const duration = durationOf(content);
    const timer =
      duration > 0
        ? setInterval(() => toast.matches(':hover, :focus-within') || lifetime.abort(), duration)
        : undefined;
    lifetime.signal.addEventListener('abort', () => {
      clearInterval(timer);
      toast.remove();
    });
  }

  async #drawPopup(content: ToastContent, lifetime: AbortController): Promise<void> {
    const { title, message, type, action } = content;
    const popup = {
      title,
      text: message,
      icon: type,
      confirmText: action?.label,
      toast: { position: this.#position, duration: durationOf(content) },
    };
    let isConfirmed: boolean | null = null;
    while (isConfirmed === null) isConfirmed = await this.#dialogs().showToast(popup, lifetime.signal);
    lifetime.abort();
    if (isConfirmed) action?.run();
  }
}
