// The far side of a link model on a record's page: searched and paged in place.
import {
  type AnyRecord,
  Collection,
  type TemplateResult,
  type View,
  formatNumber,
  html,
  nothing,
} from '../index.js';
import { live } from '../support/live.js';
import type { Admin } from './admin.js';
import { type AdminLink, linkedTo, mayChangeLinks } from './links.js';
import { searchFor } from './list/search.js';
import type { Column } from './options.js';
import { pickLinks } from './pick-links.js';
import { handler, refresher, text } from './screen.js';
import { recordTable } from './record-table.js';
import { withColumns } from './table.js';

const PER_PAGE = 10;

export class LinkedList {
  readonly link: AdminLink;
  readonly #admin: Admin;
  readonly #view: View;
  readonly #refresh: () => void;
  readonly #columns: Column[];
  #search = '';
  #page = 1;
  #shown = { items: new Collection<AnyRecord>(), total: 0, lastPage: 1 };

  constructor(admin: Admin, view: View, link: AdminLink) {
    const { all, initial } = link.far.columns();
    this.link = link;
    this.#admin = admin;
    this.#view = view;
    this.#refresh = refresher(view);
    this.#columns = all.filter(({ name }) => initial.includes(name));
  }

  async load(record: AnyRecord): Promise<void> {
    const { far } = this.link;
    const query = withColumns(far, linkedTo(this.link, record.getId()!), this.#columns);
    const search = await searchFor(far, this.#columns, this.#search);
    search(query);
    for (const { name } of far.model.getLabelProperties()) query.orderBy(name);
    this.#shown = await query.paginate(PER_PAGE, this.#page);
    if (this.#page <= this.#shown.lastPage) return;
    this.#page = this.#shown.lastPage;
    return this.load(record);
  }

  layout(record: AnyRecord): TemplateResult {
    const { link } = this;
    const { total } = this.#shown;
    const mayChange = mayChangeLinks(this.#admin, link, record);
    const add = handler(this.#view, async () => {
      const keys = await pickLinks(link, record.getLabel(), this.#view.request.signal);
      if (keys) await record.attach(link.name, keys);
    });
    const onInput = ({ target }: Event): void => this.#turn(1, (target as HTMLInputElement).value);
    const search = html`<input
      class="pair-control"
      type="search"
      autocomplete="off"
      placeholder=${text('SEARCH')}
      aria-label="${text('SEARCH')}: ${link.label}"
      .value=${live(this.#search)}
      @input=${onInput}
    />`;

    return html`<section class="pair-children pair-links">
      <div class="pair-toolbar">
        <h2>${link.label} <span class="pair-badge">${formatNumber(total)}</span></h2>
        <div class="pair-actions">
          ${total > 0 || this.#search ? search : nothing}
          ${mayChange ? html`<button class="pair-button" @click=${add}>${text('ADD')}</button>` : nothing}
        </div>
      </div>
      ${total > 0 ? this.#table(mayChange ? record : undefined) : nothing} ${this.#pager()}
    </section>`;
  }

  #turn(page: number, search = this.#search): void {
    this.#page = page;
    this.#search = search;
    this.#refresh();
  }

  /** With `owner`, each row can be taken off it. */
  #table(owner: AnyRecord | undefined): TemplateResult {
    const { far, label, name } = this.link;
    const removal = (other: AnyRecord): TemplateResult =>
      html`<button
        class="pair-button"
        aria-label="${text('REMOVE')} ${other.getLabel()}"
        @click=${handler(this.#view, () => owner!.detach(name, [other]))}
      >
        ${text('REMOVE')}
      </button>`;
    return recordTable(far, label, this.#columns, this.#shown.items, owner && removal);
  }

  #pager(): unknown {
    const { total, lastPage, items } = this.#shown;
    const first = (this.#page - 1) * PER_PAGE + 1;
    const step = (page: number, sign: string, label: string): TemplateResult =>
      html`<button
        class="pair-button"
        aria-label=${text(label)}
        ?disabled=${page < 1 || page > lastPage}
        @click=${() => this.#turn(page)}
      >
        ${sign}
      </button>`;
    if (lastPage === 1) return nothing;
    return html`<nav class="pair-pagination" aria-label="${text('PAGINATION')}: ${this.link.label}">
      <p role="status">
        ${text(
          'ROWS_RANGE',
          [first, first + items.length - 1, total].map((number) => formatNumber(number)),
        )}
      </p>
      <div>${step(this.#page - 1, '‹', 'PREVIOUS_PAGE')}${step(this.#page + 1, '›', 'NEXT_PAGE')}</div>
    </nav>`;
  }
}
