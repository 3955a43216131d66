// What becomes of the user's input when a form is saved or left.
import { controlsIn } from './control-view.js';
import { Draft } from './draft.js';
import { showNotice } from './form-notices.js';
import type { PageRequest } from './page-request.js';

/** Search and filter forms use GET, and hold nothing that could be lost. */
export function isGuarded(form: HTMLFormElement): boolean {
  return form.getAttribute('method')?.toLowerCase() === 'post' && !form.hasAttribute('data-unguarded');
}

export function hasUnsavedInput(form: HTMLFormElement): boolean {
  const controls = isGuarded(form) ? controlsIn(form).filter(({ isHidden }) => !isHidden) : [];
  for (const control of controls) control.capture();
  return controls.some((control) => control.isTouched());
}

/** Makes the browser ask before the tab closes or reloads over unsaved input. */
export function guardUnload(root: Element, signal: AbortSignal): void {
  const onUnload = (event: BeforeUnloadEvent): void => {
    if ([...root.querySelectorAll('form')].some(hasUnsavedInput)) event.preventDefault();
  };
  addEventListener('beforeunload', onUnload, { signal });
}

/** The submitted values are now the saved ones. */
export function acceptInput(request: PageRequest): void {
  for (const control of request.controls) {
    if (control.isTouched()) control.value(control.type === 'password' ? null : control.getValue());
  }
  if (request.form) Draft.of(request.form)?.close('saved');
}

/** The form's page is going, so nothing of it may pass to the next one, which may reuse its elements. */
export function dropInput(form: HTMLFormElement, isAbandoned: boolean): void {
  for (const control of controlsIn(form)) {
    control.detach();
    control.reset();
  }
  Draft.of(form)?.close(isAbandoned ? 'abandoned' : 'kept');
  showNotice(form, 'errors', null);
}
