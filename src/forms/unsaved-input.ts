// What becomes of the user's input when a form is saved or left.
import { controlsIn } from './control-elements.js';
import { openDrafts } from './open-drafts.js';
import { showNotice } from './form-notices.js';
import type { PageRequest } from './page-request.js';

/** In milliseconds. It is the usual setting of operating systems. */
const DOUBLE_CLICK = 500;
const acceptedAt = new WeakMap<HTMLFormElement, number>();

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

/** The submitted values are now the saved ones. What was typed since the submission stays unsaved input. */
export function acceptInput(request: PageRequest): void {
  for (const { control, value, isUntouched } of request.submitted)
    if (!isUntouched) control.takeAsSaved(value);
  if (!request.form) return;
  openDrafts.get(request.form)?.markSaved();
  acceptedAt.set(request.form, performance.now());
}

/** Whether a submission is the second half of a double click, whose first half has been saved already. */
export function isRepeatedClick(form: HTMLFormElement): boolean {
  const controls = controlsIn(form).filter(({ isHidden, hasValue }) => hasValue && !isHidden);
  if (controls.length === 0 || performance.now() - (acceptedAt.get(form) ?? -Infinity) > DOUBLE_CLICK)
    return false;
  for (const control of controls) control.capture();
  return !controls.some((control) => control.isTouched());
}

/** The form's page is going, so nothing of it may pass to the next one, which may reuse its elements. */
export function dropInput(form: HTMLFormElement, isAbandoned: boolean): void {
  for (const control of controlsIn(form)) {
    control.detach();
    control.reset();
  }
  openDrafts.get(form)?.close(isAbandoned);
  showNotice(form, 'errors', null);
}
