// The tie between a control and its place on a page.
import { AsyncDirective, type DirectiveResult, directive } from 'lit/async-directive.js';
import { keyed } from '../support/keyed.js';
import { type FieldElement, controlOf, controlsByElement, elementsOf } from './control-elements.js';
import type { FormControl } from './form-control.js';

export function bindElement(element: FieldElement, control: FormControl): void {
  const isNew = !controlsByElement.has(element);
  controlsByElement.set(element, control);
  if (!isNew) return;

  // Lit keeps an element when a new control takes its place, so the control is looked up each time.
  element.addEventListener('input', () => controlOf(element)!.onInput());
  element.addEventListener('change', () => controlOf(element)!.onInput());
  element.addEventListener('invalid', (event) => {
    // Our message stands in for the browser's bubble, which is not translated and does not last.
    event.preventDefault();
    controlOf(element)!.onInvalid();
    const siblings = element.form ? elementsOf(element.form) : [element];
    if (siblings.find((sibling) => sibling.matches(':invalid:not(fieldset)')) === element) element.focus();
  });
}

/** Lets a control draw itself again without a render of the page, and hands input over to its successor. */
class ControlView extends AsyncDirective {
  #control: FormControl | undefined;

  render(control: FormControl, formClasses: readonly string[]): unknown {
    const previous = this.#control;
    // Another record's form gets fresh elements, so that not even the undo history carries over.
    const draw = (): unknown => keyed(control.scope, control.draw(formClasses));

    if (previous?.view?.owner === this) {
      previous.capture();
      if (previous !== control) {
        if (previous.scope === control.scope && previous.constructor === control.constructor)
          control.succeed(previous);
        previous.detach();
      }
    }
    this.#control = control;
    control.attach({ owner: this, redraw: () => this.setValue(draw()) });
    return draw();
  }

  protected override disconnected(): void {
    if (this.#control?.view?.owner === this) this.#control.detach();
  }
}

export const controlView: (control: FormControl, formClasses: readonly string[]) => DirectiveResult =
  /* @__PURE__ */ directive(ControlView);
