// What becomes of a submitted form, whichever way its navigation ends.
import { clearErrors, focusFirstError, showErrors } from '../forms/form-notices.js';
import { acceptInput, isRepeatedClick } from '../forms/unsaved-input.js';
import { ValidationError, messageOf } from '../support/errors.js';
import { Logger } from '../support/logger.js';
import { Translator } from '../support/translator.js';
import type { Navigation } from './navigation.js';
import type { Toast, Toasts } from './notifications/toasts.js';

export class Submissions {
  readonly #toasts: Toasts;
  readonly #inFlight = new WeakSet<HTMLFormElement>();
  #failureToast: Toast | undefined;

  constructor(toasts: Toasts) {
    this.#toasts = toasts;
  }

  /** Sends a form, unless it is on its way or just saved, as after the first half of a double click. */
  async send(form: HTMLFormElement, submit: () => Promise<unknown>): Promise<void> {
    if (this.#inFlight.has(form) || isRepeatedClick(form)) return;
    this.#inFlight.add(form);
    form.ariaBusy = 'true';
    this.#failureToast?.close();
    try {
      const submitting = submit();
      clearErrors(form);
      await submitting;
    } finally {
      this.#inFlight.delete(form);
      form.ariaBusy = null;
    }
  }

  /** Marks the input as saved, or tells the user why it is not. Their page stays, with all that they typed. */
  settle({ request, failure, options }: Navigation): void {
    if (!failure) return request.isRejected ? undefined : acceptInput(request);

    const { error } = failure;
    const form = request.form?.isConnected ? request.form : undefined;
    request.isRejected = true;
    if (error instanceof ValidationError && form) {
      showErrors(form, error.errors);
      focusFirstError(form);
      return;
    }

    Logger.error(error);
    const submitter = options.submitter?.isConnected ? options.submitter : undefined;
    const action = form && {
      label: Translator.do('RETRY'),
      run: () => form.isConnected && form.requestSubmit(submitter),
    };
    this.#failureToast = this.#toasts.show({
      title: Translator.do('ERROR'),
      message: messageOf(error),
      type: 'error',
      action,
      duration: 0,
    });
  }
}
