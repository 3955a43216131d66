import { type TemplateResult, html, nothing } from 'lit/html.js';
import { PairError } from '../../support/errors.js';
import { Logger } from '../../support/logger.js';
import { own } from '../../support/objects.js';
import { type TranslationVars, translateLabel } from '../../support/translator.js';
import type { AnyModel, Model } from './model.js';
import { ModulePart } from './module-part.js';
import type { Pagination } from './pagination.js';

/** Reading a variable that was never assigned throws, so that a typo does not show as an empty cell. */
function strictly<Vars extends object>(vars: Record<string, unknown>, where: string): Vars {
  return new Proxy(vars, {
    get(target, name) {
      if (name in target || typeof name === 'symbol' || name === 'then' || name === 'toJSON')
        return Reflect.get(target, name) as unknown;
      throw new PairError('PROPERTY_NOT_FOUND', `The variable "${name}" was not assigned in ${where}.`);
    },
  }) as Vars;
}

/** Reads what a page needs in `render()`, and draws it in `layout()`. `Vars` is what passes between the two. */
export class View<
  Vars extends object = Record<string, unknown>,
  M extends AnyModel = Model,
> extends ModulePart {
  /** What this view and its controller have assigned. */
  readonly vars: Vars = strictly(this.context.vars, `${this.router.module}/${this.router.action}`);
  /**
   * The name under which the module lists this view.
   * @internal
   */
  layoutName = 'default';

  #isInitialised = false;
  #chosenLayout: string | undefined;
  #displays = 0;

  get model(): M {
    return this.context.model as M;
  }

  get pagination(): Pagination {
    return this.model.pagination;
  }

  /** Runs once, before the first `render()`. */
  protected _init(): void | Promise<void> {}

  /** Loads the data, and assigns it. */
  protected render(): void | Promise<void> {}

  /** Draws the variables. Without an override, this is the module's layout of the view's name. */
  protected layout(vars: Vars): unknown {
    return this.#moduleLayout(this.layoutName, vars);
  }

  assign<Name extends keyof Vars & string>(name: Name, value: Vars[Name]): void {
    this.context.vars[name] = value;
  }

  /**
   * Runs `render()`, then the layout: the view's own, or the module's of that name. On a page that is on screen,
   * call it again to show fresh data; the user's input stays.
   */
  async display(layoutName: string | undefined = this.#chosenLayout): Promise<void> {
    const { navigation } = this.context;
    const display = ++this.#displays;
    this.#chosenLayout = layoutName;

    if (!this.#isInitialised) {
      this.#isInitialised = true;
      await this._init();
    }
    if (!navigation.hasEnded) await this.render();
    if (navigation.hasEnded || display !== this.#displays) return;

    const { count, page, lastPage } = this.pagination;
    if (count !== null && page > lastPage) return this.redirect(this.router.getPageUrl(lastPage));
    this.redraw();
  }

  /** Runs the layout again, without `render()`. */
  redraw(): void {
    const name = this.#chosenLayout;
    this.app.pageContent =
      (name === undefined ? this.layout(this.vars) : this.#moduleLayout(name, this.vars)) ?? nothing;
  }

  _(key: string, vars: TranslationVars = null): string {
    return this.lang(key, vars);
  }

  getPaginationBar(): TemplateResult {
    if (this.pagination.count === null) Logger.warning('The pagination bar needs pagination.count.');
    return this.pagination.render();
  }

  printPaginationBar(): TemplateResult {
    return this.getPaginationBar();
  }

  mustUsePagination(items: { length: number }): boolean {
    return items.length >= this.pagination.perPage || this.pagination.page > 1;
  }

  noData(message: string | null = null): TemplateResult {
    return html`<p class="pair-empty">${message ?? this.lang('NO_DATA')}</p>`;
  }

  /** A column title that links to the ascending order, then the descending one, then none. */
  sortable(title: string, ascOrder: number, descOrder: number): TemplateResult {
    const { order } = this.router;
    const direction = order === ascOrder ? 'ascending' : order === descOrder ? 'descending' : null;
    const next = direction === 'ascending' ? descOrder : direction === 'descending' ? 0 : ascOrder;
    const arrow = direction
      ? html`<span role="img" aria-label=${this.lang(direction.toUpperCase())}
          >${direction === 'ascending' ? '↑' : '↓'}</span
        >`
      : nothing;
    return html`<a class="pair-sortable" href=${this.href(this.router.getOrderUrl(next))}
      >${translateLabel(title)}${arrow}</a
    >`;
  }

  #moduleLayout(name: string, vars: Vars): unknown {
    const layout = own(this.context.navigation.module!.layouts, name);
    if (layout) return layout(vars as never, this as never);
    throw new PairError(
      'LAYOUT_NOT_FOUND',
      `The module "${this.router.module}" has no layout "${name}". List one, or give the view a layout() method.`,
    );
  }
}
