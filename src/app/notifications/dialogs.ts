import { Translator } from '../../support/translator.js';
import { type PopupContent, showPopup } from './popup.js';

export type ModalIcon = 'success' | 'error' | 'warning' | 'info' | 'question';

/** A dialog that is about to be shown. Its properties may be changed until then. All of it stays text. */
export interface Modal {
  title: string;
  text: string;
  icon: ModalIcon | null;
  confirmText?: string;
  onClose?(): void;
}

export interface ConfirmOptions {
  confirmText?: string;
  cancelText?: string;
  /** Colours the confirming button red, and puts the focus on the other. */
  danger?: boolean;
}

/** Modals and questions. One is open at a time, and a navigation closes it. */
export class Dialogs {
  /** The modal that is waiting or open. */
  modal: Modal | undefined;
  onModalClosed: (() => void) | undefined;

  readonly #isPageLoading: () => boolean;
  #waiting: Modal | undefined;
  #open: { lifetime: AbortController; closed: Promise<unknown>; isToast: boolean } | undefined;
  #leaveQuestion: AbortController | undefined;

  constructor(isPageLoading: () => boolean) {
    this.#isPageLoading = isPageLoading;
  }

  queueModal(modal: Modal): void {
    this.modal = this.#waiting = modal;
    // The caller may go on to change the modal, or to redirect.
    queueMicrotask(() => this.showWaitingModal());
  }

  showWaitingModal(): void {
    const modal = this.#waiting;
    if (!modal || this.#isPageLoading()) return;
    this.#waiting = undefined;
    void this.#show({ ...modal, confirmText: modal.confirmText ?? Translator.do('OK') }).then(() => {
      if (this.modal === modal) this.modal = undefined;
      this.onModalClosed?.();
      modal.onClose?.();
    });
  }

  async confirm(
    title: string,
    text: string,
    { confirmText, cancelText, danger }: ConfirmOptions,
  ): Promise<boolean> {
    if (typeof document === 'undefined') return false;
    return this.#show({
      title,
      text,
      icon: null,
      confirmText: confirmText ?? Translator.do('CONFIRM'),
      cancelText: cancelText ?? Translator.do('CANCEL'),
      isDangerous: danger,
    });
  }

  confirmLeaving(): Promise<boolean> {
    const options = { confirmText: Translator.do('LEAVE'), cancelText: Translator.do('STAY'), danger: true };
    const answer = this.confirm(
      Translator.do('UNSAVED_CHANGES'),
      Translator.do('UNSAVED_CHANGES_TEXT'),
      options,
    );
    this.#leaveQuestion = this.#open?.lifetime;
    return answer;
  }

  /** Shows a toast once no dialog is open. Null if a dialog then pushed it aside. */
  async showToast(content: PopupContent, signal: AbortSignal): Promise<boolean | null> {
    while (this.#open) await this.#open.closed;
    if (signal.aborted) return false;

    const answer = this.#show(content);
    const { lifetime } = this.#open!;
    signal.addEventListener('abort', () => lifetime.abort());
    return (await answer) || (lifetime.signal.aborted && !signal.aborted ? null : false);
  }

  close(): void {
    if (!this.#open?.isToast) this.#open?.lifetime.abort();
  }

  /** Withdraws the question on leaving, and no other dialog. */
  closeQuestion(): void {
    this.#leaveQuestion?.abort();
  }

  stop(): void {
    this.modal = this.#waiting = undefined;
    this.close();
  }

  #show(content: PopupContent): Promise<boolean> {
    this.#open?.lifetime.abort();
    const lifetime = new AbortController();
    const closed = showPopup(content, lifetime.signal).finally(() => {
      if (this.#open?.lifetime === lifetime) this.#open = undefined;
    });
    this.#open = { lifetime, closed, isToast: content.toast !== undefined };
    return closed;
  }
}
