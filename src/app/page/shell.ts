import { html, nothing, render } from 'lit/html.js';
import { openDrafts } from '../../forms/open-drafts.js';
import { focusFirstError } from '../../forms/form-notices.js';
import { dropInput, hasUnsavedInput } from '../../forms/unsaved-input.js';
import type { HistoryEntry } from '../../routing/browser-history.js';

import { Router } from '../../routing/router.js';
import { PairError, describeValue } from '../../support/errors.js';
import { Logger } from '../../support/logger.js';
import { own } from '../../support/objects.js';
import { Translator } from '../../support/translator.js';
import type { Application } from '../application.js';
import type { Navigation } from '../navigation.js';
import type { Runtime } from '../runtime.js';
import { keyed } from '../../support/keyed.js';
import { defaultTemplate } from './default-template.js';
import { showErrorPage } from './error-page.js';
import type { logBar } from './log-bar.js';

import { fillTemplate } from './template.js';

const POSTED_INPUTS = 'form[method=post i] :is(input:not([type=hidden]), select, textarea)';

function element(className: string): HTMLElement {
  return Object.assign(document.createElement('div'), { className });
}

/** Owns the mount element: the template with its content, the progress bar, focus and scroll. */
export class Shell {
  readonly #runtime: Runtime;
  #parts: { mount: HTMLElement; page: HTMLElement; progress: HTMLElement } | undefined;
  /** Content under the same key keeps its elements, which makes paging fast and lets a form keep its input. */
  #contentKey: string | undefined;
  #shownQuery = '';
  #edition = 0;
  #keepsDrafts = false;
  /** The user went on typing after they had set off, and was not asked about that. */
  #wasEditedMeanwhile = false;
  #isDrawing = false;
  #logBar: Promise<typeof logBar | void> | typeof logBar | undefined;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  get isMounted(): boolean {
    return this.#parts !== undefined;
  }

  mount(mount: HTMLElement, signal: AbortSignal): void {
    const progress = Object.assign(element('pair-progress'), {
      role: 'progressbar',
      ariaLabel: Translator.do('LOADING'),
      hidden: true,
    });
    const toasts = element('pair-toasts');
    const { title } = document;
    const { isEmbedded } = this.#runtime;
    const attributes = ['class', 'lang'].map((name) => [name, mount.getAttribute(name)] as const);
    const placeholder = [...mount.childNodes];

    this.#parts = { mount, page: element('pair-page'), progress };
    mount.classList.add('pair');
    mount.classList.toggle('pair-embedded', isEmbedded);
    mount.replaceChildren(progress, this.#parts.page, toasts);
    this.#runtime.toasts.showIn(toasts);
    mount.addEventListener('input', () => (this.#wasEditedMeanwhile ||= !progress.hidden), { signal });

    signal.addEventListener('abort', () => {
      this.#dropForms(false);
      // Rendering nothing lets the directives let go.
      render(nothing, this.#parts!.page);
      mount.replaceChildren(...placeholder);
      for (const [name, value] of attributes) {
        if (value === null) mount.removeAttribute(name);
        else mount.setAttribute(name, value);
      }
      if (!isEmbedded) document.title = title;
      this.#parts = this.#contentKey = undefined;
    });
  }

  setBusy(isBusy: boolean): void {
    if (!this.#parts) return;
    this.showProgress(isBusy);
    this.#wasEditedMeanwhile &&= isBusy;
    this.#runtime.assets.setPageShown(!isBusy);
  }

  showProgress(isBusy: boolean): void {
    this.#parts!.progress.hidden = !isBusy;
    this.#parts!.page.ariaBusy = isBusy ? 'true' : null;
  }

  hasUnsavedInput(except?: HTMLFormElement): boolean {
    return this.#forms.some((form) => form !== except && hasUnsavedInput(form));
  }

  saveDrafts(): void {
    for (const form of this.#forms) openDrafts.get(form)?.save();
  }

  /** The forms now on screen will leave their drafts behind. */
  keepDrafts(): void {
    this.#keepsDrafts = true;
  }

  /** Replaces the page on screen with a new navigation's. */
  present(navigation: Navigation, arrival: { scroll: HistoryEntry['scroll']; isNewAddress: boolean }): void {
    const { request, route, failure } = navigation;
    const isFirstPage = this.#contentKey === undefined;
    const rejectedForm = request.isRejected ? request.form : undefined;
    const focused = document.activeElement;

    if (!rejectedForm) {
      this.#dropForms(!this.#keepsDrafts && !this.#wasEditedMeanwhile);
      this.#renewContentKey(route, Boolean(failure));
    }
    this.#keepsDrafts = false;
    this.draw(navigation);
    this.setBusy(false);

    if (rejectedForm && this.#forms.some(focusFirstError)) return;
    // A search box that is still there keeps the focus, so that the user can go on typing.
    const isTyping =
      focused?.isConnected &&
      focused.matches('input, select, textarea') &&
      this.#parts!.page.contains(focused);
    if (!isTyping) this.#moveFocus(isFirstPage);
    if (arrival.scroll) scrollTo(...arrival.scroll);
    else if (arrival.isNewAddress && !isTyping) this.#scrollToStart(navigation.url, isFirstPage);
  }

  /** Renders the template around a navigation's content. If that throws, the error shows in its place. */
  draw(navigation: Navigation): void {
    if (!this.#parts || this.#isDrawing) return;
    const parts = this.#parts;
    const app = this.#runtime.applicationFor(navigation);
    const { page, route } = navigation;

    this.#isDrawing = true;
    try {
      const content = keyed(this.#contentKey, page.content);
      render(
        route.raw ? content : fillTemplate(app.config.template ?? defaultTemplate, app, content),
        parts.page,
      );
    } catch (error) {
      showErrorPage(navigation, error, () => app.navigate(navigation.url, { replace: true }));
      // Lit cannot go on from a render that stopped halfway, and the template may be what failed.
      const fresh = element('pair-page');
      parts.page.replaceWith(fresh);
      parts.page = fresh;
      render(
        html`<main class="pair-main">
          <h1>${page.heading}</h1>
          ${page.content}
        </main>`,
        fresh,
      );
    } finally {
      this.#isDrawing = false;
    }
    if (!this.#runtime.isEmbedded) document.title = this.titleOf(navigation);
    // Setting it, even to the same, makes the browser work out every style again.
    const { locale } = Translator.getInstance();
    if (parts.mount.lang !== locale) parts.mount.lang = locale;
  }

  titleOf(navigation: Navigation | undefined): string {
    return (
      navigation?.page.title ??
      navigation?.page.heading ??
      this.#runtime.defaults.title ??
      this.headingOf(navigation)
    );
  }

  headingOf(navigation: Navigation | undefined): string {
    const { page, route } = navigation ?? {};
    return (
      page?.heading ??
      page?.title ??
      this.#runtime.defaults.heading ??
      this.#runtime.titleOfModule(route?.module ?? '')
    );
  }

  widget(name: string, app: Application, navigation: Navigation | undefined): unknown {
    // Pair names widgets like classes.
    const key = name.charAt(0).toLowerCase() + name.slice(1);
    const widget = own(app.config.widgets, name) ?? own(app.config.widgets, key);
    if (widget) return widget(app);
    if (key === 'breadcrumb') return app.breadcrumb.render();
    if (key === 'menu') return this.#menu(navigation);
    if (key === 'logBar') return navigation ? this.#logBarFor(navigation) : nothing;
    throw new PairError('WIDGET_NOT_FOUND', `There is no widget ${describeValue(name)}.`);
  }

  #menu(navigation: Navigation | undefined): unknown {
    const router = Router.getInstance();
    const menuUrl = navigation?.page.menuUrl ?? this.#runtime.defaults.menuUrl;
    return this.#runtime.visibleMenu.render(
      menuUrl === undefined ? (navigation?.route ?? router) : router.parse(menuUrl),
    );
  }

  #logBarFor(navigation: Navigation): unknown {
    const { config, navigator } = this.#runtime;
    if (config.environment !== 'development' || !navigation.route.sendLog()) return nothing;
    if (typeof this.#logBar === 'function') return this.#logBar(navigation);

    this.#logBar ??= import('./log-bar.js').then((loaded) => {
      this.#logBar = loaded.logBar;
      if (navigator.shown) this.draw(navigator.shown);
    }, Logger.error);
    return nothing;
  }

  get #forms(): HTMLFormElement[] {
    return [...(this.#parts?.page.getElementsByTagName('form') ?? [])];
  }

  /** A query may name another record, and a plain input would carry its text over to that one's form. */
  #renewContentKey({ module, action, state }: Navigation['route'], hasFailed: boolean): void {
    const query = JSON.stringify([...state.named]);
    if (query !== this.#shownQuery && this.#parts!.page.querySelector(POSTED_INPUTS)) this.#edition++;
    this.#shownQuery = query;
    this.#contentKey = JSON.stringify([module, action, state.positional, hasFailed, this.#edition]);
  }

  #dropForms(isAbandoned: boolean): void {
    for (const form of this.#forms) dropInput(form, isAbandoned);
  }

  /** The first page leaves the focus where the browser put it, unless a control asks for it. */
  #moveFocus(isFirstPage: boolean): void {
    const { page } = this.#parts!;
    const control = page.querySelector<HTMLElement>('[autofocus]');
    if (control || isFirstPage) return control?.focus({ preventScroll: true });

    const content = page.querySelector<HTMLElement>('main, .pair-main') ?? page;
    if (content.getAttribute('tabindex') !== '-1') content.tabIndex = -1;
    content.focus({ preventScroll: true });
  }

  #scrollToStart(url: string, isFirstPage: boolean): void {
    const { mount } = this.#parts!;
    const anchor = document.getElementById(url.split('#')[1] ?? '');
    if (anchor) anchor.scrollIntoView();
    else if (!isFirstPage && mount.getBoundingClientRect().top < 0)
      mount.scrollIntoView({ behavior: 'instant' });
  }
}
