import { html, nothing } from 'lit/html.js';
import { Router } from '../../routing/router.js';
import { Translator } from '../../support/translator.js';

export interface BreadcrumbStep {
  title: string;
  url: string | null;
}

/** The way to the current page. Each navigation starts with an empty one. */
export class Breadcrumb {
  readonly #steps: BreadcrumbStep[] = [];

  /** Adds a step. One without a URL is the current page. */
  path(title: string, url: string | null = null): this {
    this.#steps.push({ title, url });
    return this;
  }

  getPaths(): readonly BreadcrumbStep[] {
    return this.#steps;
  }

  render(): unknown {
    if (this.#steps.length === 0) return nothing;
    const steps = this.#steps.map(({ title, url }) =>
      url === null
        ? html`<li aria-current="page">${title}</li>`
        : html`<li><a href=${Router.getInstance().href(url)}>${title}</a></li>`,
    );
    return html`<nav class="pair-breadcrumb" aria-label=${Translator.do('BREADCRUMB')}>
      <ol>
        ${steps}
      </ol>
    </nav>`;
  }
}
