import { type TemplateResult, html, nothing } from 'lit/html.js';
import type { Route } from '../../routing/route.js';
import { Router } from '../../routing/router.js';
import { formatNumber } from '../../support/format.js';
import { Translator } from '../../support/translator.js';

/** No list is this long, and the offset of a later page would not be an exact number. */
const MAX_PAGE = 1e9;

/** Where a list stands among its pages, and the bar that leads to the others. */
export class Pagination {
  page: number;
  perPage: number;
  /** How many rows there are in all. Null until known. */
  count: number | null = null;
  readonly #route: Route;

  constructor(route: Route, perPage = 20) {
    this.#route = route;
    this.page = Math.min(route.getPage(), MAX_PAGE);
    this.perPage = perPage;
  }

  get offset(): number {
    return (this.page - 1) * this.perPage;
  }

  get lastPage(): number {
    return Math.max(1, Math.ceil((this.count ?? 0) / this.perPage));
  }

  render(): TemplateResult {
    const { page, lastPage, count, offset, perPage } = this;
    if (!count) return html``;

    const range = [offset + 1, Math.min(offset + perPage, count), count].map((number) =>
      formatNumber(number),
    );
    const links = html`
      ${this.#link(page - 1, '‹', Translator.do('PREVIOUS_PAGE'), 'prev')}
      ${this.#pagesToShow().map((number) =>
        number === null
          ? html`<span aria-hidden="true">…</span>`
          : this.#link(number, formatNumber(number), Translator.do('PAGE_N', number)),
      )}
      ${this.#link(page + 1, '›', Translator.do('NEXT_PAGE'), 'next')}
    `;
    return html`
      <nav class="pair-pagination" aria-label=${Translator.do('PAGINATION')}>
        <p>${Translator.do('ROWS_RANGE', range)}</p>
        ${lastPage > 1 ? html`<div>${links}</div>` : nothing}
      </nav>
    `;
  }

  /** Both ends and the current page's neighbours. A null is a gap. */
  #pagesToShow(): (number | null)[] {
    const { page, lastPage } = this;
    const middle = Math.max(3, Math.min(page, lastPage - 2));
    const pages = [...new Set([1, middle - 1, middle, middle + 1, lastPage])]
      .filter((number) => number <= lastPage)
      .sort((a, b) => a - b);
    return pages.flatMap((number, index) =>
      index > 0 && number - pages[index - 1]! > 1 ? [null, number] : [number],
    );
  }

  #link(page: number, text: string, label: string, rel?: string): TemplateResult {
    if (page < 1 || page > this.lastPage) return html`<span aria-hidden="true">${text}</span>`;
    const href = Router.getInstance().href(this.#route.getPageUrl(page));
    return html`<a
      href=${href}
      rel=${rel ?? nothing}
      aria-label=${label}
      aria-current=${page === this.page ? 'page' : nothing}
      >${text}</a
    >`;
  }
}
