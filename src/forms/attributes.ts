import { Directive, type DirectiveResult, directive } from 'lit/directive.js';
import { type ElementPart, noChange } from 'lit/html.js';
import type { Attributes } from './control-settings.js';

class AttributesDirective extends Directive {
  #previous: Attributes = {};

  render(_values: Attributes, _onElement?: (element: Element) => void): typeof noChange {
    return noChange;
  }

  override update(
    { element }: ElementPart,
    [values, onElement]: Parameters<this['render']>,
  ): typeof noChange {
    for (const name of Object.keys({ ...this.#previous, ...values })) {
      const value = values[name];
      if (value === this.#previous[name]) continue;
      if (value == null || value === false) element.removeAttribute(name);
      else element.setAttribute(name, value === true ? '' : String(value));
    }
    this.#previous = values;
    onElement?.(element);
    return noChange;
  }
}

/** Sets attributes whose names are known only at run time: `<input ${attributes(values)}>`. */
export const attributes: (values: Attributes, onElement?: (element: Element) => void) => DirectiveResult =
  /* @__PURE__ */ directive(AttributesDirective);
