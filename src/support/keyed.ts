import { Directive, type DirectiveResult, directive } from 'lit/directive.js';
import { html } from 'lit/html.js';

class Keyed extends Directive {
  #key: unknown;
  #isOdd = false;

  render(key: unknown, content: unknown): unknown {
    if (key !== this.#key) this.#isOdd = !this.#isOdd;
    this.#key = key;
    // Another template makes Lit drop the old one's elements in the ordinary way.
    return this.#isOdd ? html`${content}` : html`<!---->${content}`;
  }
}

/**
 * Draws the content with fresh elements whenever the key changes. Lit's own `keyed` does not disconnect the
 * async directives that it replaces, and so keeps every form that was ever shown in memory.
 */
export const keyed: (key: unknown, content: unknown) => DirectiveResult = /* @__PURE__ */ directive(Keyed);
