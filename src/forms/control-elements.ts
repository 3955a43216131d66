// Which control each element of a form belongs to.
import type { FormControl } from './form-control.js';

export type FieldElement = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

export const controlsByElement = new WeakMap<Element, FormControl>();

export function controlOf(element: Element): FormControl | undefined {
  return controlsByElement.get(element);
}

/** The controls that a form element submits, detached ones included. */
export function controlsIn(form: HTMLFormElement): FormControl[] {
  return [...new Set(elementsOf(form).flatMap((element) => controlOf(element) ?? []))];
}

export function elementsOf(form: HTMLFormElement): Element[] {
  // A control named `elements` would hide the property.
  return Array.from(Reflect.get(HTMLFormElement.prototype, 'elements', form));
}
