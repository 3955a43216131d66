import {
  type AnyRecord,
  Collection,
  Logger,
  type TemplateResult,
  UnauthorizedError,
  type View,
  html,
} from '../../index.js';
import { messageOf } from '../../support/errors.js';
import type { Admin } from '../admin.js';
import { later } from '../later.js';
import { type Screen, handler, refresher, text } from '../screen.js';
import { withColumns, withParents } from '../table.js';
import { ListState } from './list-state.js';
import { listTable } from './list-table.js';
import { toolbar } from './toolbar.js';
import { Visit } from './visit.js';

/** Until then the progress bar says enough. */
const SLOW = 1000;

let selectionBar: ((list: List) => unknown) | undefined;

/** What the parts of the list page share. */
export interface List {
  admin: Admin;
  view: View;
  state: ListState;
  visit: Visit;
  records: Collection<AnyRecord>;
  total: number;
  footer?: TemplateResult;
  /** Makes the handler for a command of the part that loads on first use. */
  command(run: (commands: typeof import('./commands.js')) => unknown): () => void;
  /** After the user has ticked or unticked a row. */
  showSelection(): void;
  /** With `filter`, it opens that one's controls. */
  togglePanel(panel: Visit['panel'], filter?: string): void;
}

export class ListScreen implements Screen, List {
  readonly admin: Admin;
  readonly view: View;
  readonly state: ListState;
  readonly visit: Visit;
  records = new Collection<AnyRecord>();
  total = 0;
  footer: TemplateResult | undefined;
  #status: 'loading' | 'ready' | { error: unknown } = 'loading';
  #tabs: TemplateResult | undefined;
  #reads = 0;
  #isWatching = false;
  #isDrawn = false;
  /** Draws the active filters and the open panel. It is loaded when there is one of either. */
  #panels: (() => unknown) | undefined;

  constructor(admin: Admin, view: View) {
    this.admin = admin;
    this.view = view;
    this.state = new ListState(admin, view.router);
    this.visit = Visit.of(admin);
    view.pagination.perPage = this.state.perPage;
    view.app.pageTitle(admin.title);
  }

  async load(): Promise<void> {
    const reading = this.#read();
    if (this.visit.isOnScreen) return reading;

    // A first page that is slow shows its toolbar meanwhile.
    let timer: ReturnType<typeof setTimeout> | undefined;
    const isSlow = await Promise.race([
      reading,
      new Promise((resolve) => (timer = setTimeout(resolve, SLOW, true))),
    ]).finally(() => clearTimeout(timer));
    if (isSlow)
      void reading.catch((error: unknown) => (this.#status = { error })).then(() => this.view.redraw());
  }

  command(run: (commands: typeof import('./commands.js')) => unknown): () => void {
    return handler(this.view, async () => run(await later(import('./commands.js'))));
  }

  showSelection(): void {
    handler(this.view, async () => {
      selectionBar ??= (await later(import('./selection-bar.js'))).selectionBar;
      this.view.redraw();
    })();
  }

  togglePanel(panel: Visit['panel'], filter?: string): void {
    this.visit.panel = this.visit.panel === panel && !filter ? null : panel;
    this.visit.filter = filter;
    handler(this.view, () => this.#loadPanels().then(() => this.view.redraw()))();
  }

  layout(): unknown {
    const { admin, view, visit, state } = this;
    this.#isDrawn = true;
    visit.show(view, state);
    if (this.#status === 'ready')
      admin.listUrl = view.router.getPageUrl(view.pagination.page > 1 ? view.pagination.page : null);
    const standard = html`${toolbar(this)}${this.#panels?.()}${this.#tabs}${this.#body()}${selectionBar?.(this)}`;
    return admin.options.layouts?.list?.(standard, this.records) ?? standard;
  }

  async #loadPanels(): Promise<void> {
    this.#panels ??= await (await later(import('./panels.js'))).panelsFor(this);
  }

  async #read(): Promise<void> {
    const { view, state } = this;
    const { app, pagination, request, router } = view;
    const { ahead } = this.visit;
    const read = ++this.#reads;
    try {
      if (state.filters.size > 0 || this.visit.panel) await this.#loadPanels();
      await state.prepare();
      const query = withColumns(this.admin, state.query(), state.columns).abortOn(request.signal);
      // A column of the application's own may show any parent.
      if (!this.#isWatching) {
        const watched = withParents(query.clone(), query.schema.references);
        const refresh = refresher(view);
        watched.onChange(() => {
          ahead.forget();
          refresh();
        }, request.signal);
      }
      this.#isWatching = true;
      const shape = state.columns.map(({ name }) => name);
      const [page, footer, tabs] = await Promise.all([
        ahead.read(query, shape, state.perPage, pagination.page),
        this.admin.options.totals && later(import('./totals.js')).then(({ totalsRow }) => totalsRow(this)),
        this.admin.options.tabs && later(import('./tabs.js')).then(({ tabBar }) => tabBar(this)),
      ]);
      if (read !== this.#reads || request.signal.aborted) return;

      const { items, total, lastPage } = page;
      if (pagination.page > lastPage && this.#isDrawn) {
        if (!app.isLoading) void app.navigate(router.getPageUrl(lastPage), { replace: true });
        return;
      }
      this.records = items;
      this.footer = footer;
      this.#tabs = tabs || undefined;
      this.total = pagination.count = total;
      this.#status = 'ready';
      // A server would get twice the requests, and may change without a word.
      if (this.admin.model.getStore().readIndex) ahead.start(query, shape, page);
    } catch (error) {
      if (read !== this.#reads || request.signal.aborted) return;
      ahead.forget();
      // The application answers this with its sign-in page.
      if (error instanceof UnauthorizedError && !this.#isDrawn) throw error;
      Logger.error(error);
      this.#status = { error };
    }
  }

  #body(): TemplateResult {
    const { admin, view, state } = this;
    const status = this.#status;
    const clear = state.isNarrowed
      ? html`<a
          class="pair-button"
          href=${view.href(state.urlWith({ search: null, filter: null, tab: null }))}
          >${text('CLEAR_FILTERS')}</a
        >`
      : '';
    const notice = (role: string, message: string, remedy: unknown): TemplateResult =>
      html`<div class="pair-empty" role=${role}>
        <p>${message}</p>
        <div class="pair-actions">${remedy}</div>
      </div>`;

    if (status === 'loading') return notice('status', text('LIST_SLOW'), clear);
    if (status !== 'ready') {
      const retry = handler(view, () => view.app.navigate(view.router.getUrl(), { replace: true }));
      return notice(
        'alert',
        `${text('LIST_FAILED')} ${messageOf(status.error)}`,
        html`<button class="pair-button pair-primary" @click=${retry}>${text('RETRY')}</button>${clear}`,
      );
    }
    if (this.total > 0) return html`${listTable(this)}${view.getPaginationBar()}`;
    if (state.isNarrowed) return notice('status', text('LIST_NO_MATCH'), clear);
    if (!admin.can('create')) return notice('status', text('NO_DATA'), '');
    return notice(
      'status',
      text('LIST_EMPTY'),
      html`<a class="pair-button" href=${admin.href('new')}>${text('ADD_FIRST')}</a>`,
    );
  }
}
