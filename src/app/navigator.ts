import { focusFirstError } from '../forms/form-notices.js';
import { recordCache } from '../orm/record/record-cache.js';
import type { BrowserHistory } from '../routing/browser-history.js';
import { Router } from '../routing/router.js';
import { PairError } from '../support/errors.js';
import { deferred, fetchSoon } from '../support/lazy.js';
import { Logger } from '../support/logger.js';
import { withFinalKeys } from '../support/provisional-keys.js';
import { Translator } from '../support/translator.js';
import { dispatch } from './dispatch.js';
import { Navigation, type NavigationOptions } from './navigation.js';
import { showErrorPage } from './page/error-page.js';
import type { Runtime } from './runtime.js';
import { Submissions } from './submissions.js';

const MAX_REDIRECTS = 10;

const withResponses = /* @__PURE__ */ deferred('responses', () => import('./responses.js'));

/** A link or a form adds a history entry. Back, Forward and the first load find theirs in place. */
export type Arrival = 'push' | 'replace' | 'restore';

/** Decides which navigation counts: the newest. It follows redirects, and puts the result on screen. */
export class Navigator {
  /** The navigation that is loading. */
  pending: Navigation | undefined;
  /** The navigation whose page is on screen. */
  shown: Navigation | undefined;
  history: BrowserHistory | undefined;
  readonly submissions: Submissions;

  readonly #runtime: Runtime;
  #arrival: Arrival = 'push';
  /** Counts attempts to navigate, those still waiting for the user's answer included. */
  #attempts = 0;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
    this.submissions = new Submissions(runtime.toasts);
    fetchSoon(withResponses);
  }

  async visit(url: string, arrival: Arrival, options: NavigationOptions = {}): Promise<Response | undefined> {
    if (this.#drawsNoPage(url)) return this.#visitAside(url, options);

    const attempt = ++this.#attempts;
    const { dialogs, shell } = this.#runtime;
    dialogs.close();
    if (shell.hasUnsavedInput(options.form) && !(await dialogs.confirmLeaving())) {
      if (attempt === this.#attempts) this.history?.returnToShown();
      return undefined;
    }
    const navigation = await this.load(url, arrival, options);
    if (navigation === this.pending) this.present();
    return undefined;
  }

  async refresh(url = this.history?.url ?? ''): Promise<void> {
    this.#attempts++;
    this.#runtime.dialogs.close();
    this.#runtime.shell.keepDrafts();
    if ((await this.load(url, 'replace', {})) === this.pending) this.present();
  }

  /** Gives the address on screen the keys that a server has handed out, and leaves the page as it is. */
  takeFinalKeys(): void {
    const { shown, history } = this;
    if (!shown || !history || history.isAhead || withFinalKeys(history.url) === history.url) return;
    const { state } = shown.route;
    state.positional = state.positional.map(withFinalKeys);
    for (const [name, value] of state.named) state.named.set(name, withFinalKeys(value));
    history.write(withFinalKeys(history.url), shown.route.getPage(), 'replace');
    this.#runtime.shell.saveDrafts();
  }

  /** Back or Forward was pressed, or the hash was edited. */
  onTraverse(): void {
    const { url, entry, isAhead } = this.history!;
    if (isAhead || !this.shown) return void this.visit(url, 'restore', { page: entry.page });

    // The user is back at the page on screen, so whatever was loading is no longer wanted.
    if (this.pending && this.#arrival === 'restore') this.cancel();
    this.#runtime.dialogs.closeQuestion();
  }

  /** Runs an action beside the page on screen, and gives its Response. */
  async call(
    url: string,
    options: NavigationOptions,
  ): Promise<{ navigation: Navigation; response: Response }> {
    const navigation = new Navigation(url, options);
    return withResponses(async ({ toResponse }) => {
      await dispatch(this.#runtime, navigation, false);
      return { navigation, response: toResponse(navigation, this.#runtime.access.loginUrl) };
    });
  }

  /** Runs a navigation and its redirects, up to the point where there is a page to present. */
  async load(url: string, arrival: Arrival, options: NavigationOptions): Promise<Navigation> {
    const trail = [url];
    this.pending?.overtake();
    this.#arrival = arrival;
    this.#runtime.shell.setBusy(true);
    Logger.clear();

    let navigation = await this.#run(url, options);
    while (navigation === this.pending && navigation.redirection) {
      const { url: target, isExternal } = navigation.redirection;
      // The user did not choose to leave, so input that was not saved stays as a draft.
      if (navigation.request.isRejected) this.#runtime.shell.keepDrafts();
      if (this.#arrival === 'restore') this.#arrival = 'replace';
      this.#runtime.dialogs.close();

      if (isExternal || this.#drawsNoPage(target)) {
        this.cancel();
        if (isExternal) this.#runtime.leaveFor(target);
        else await this.#visitAside(target, {});
      } else if (trail.push(target) > MAX_REDIRECTS + 1) {
        navigation = this.pending = new Navigation(url, {});
        navigation.failure = {
          error: new PairError(
            'REDIRECT_LOOP',
            Translator.do('REDIRECT_LOOP', [...new Set(trail)].join(' → ')),
          ),
        };
      } else {
        navigation = await this.#run(target, {});
      }
    }
    navigation.duration = performance.now() - navigation.startedAt;
    return navigation;
  }

  /** Puts the pending navigation's page on screen, or leaves the old one if there is none. */
  present(): void {
    const navigation = this.pending!;
    const { failure, request, page, route } = navigation;
    const { shell, defaults, dialogs } = this.#runtime;

    if (!shell.isMounted || defaults.isHeadless) {
      this.cancel();
      if (failure) throw failure.error;
      return;
    }
    if (failure ? request.isPost() && this.shown : page.isHeadless) {
      this.cancel();
      if (request.form && request.isRejected) focusFirstError(request.form);
      return;
    }

    this.shown?.end();
    this.shown = navigation;
    this.pending = undefined;
    this.#useRoute(navigation);
    if (failure) showErrorPage(navigation, failure.error, () => this.#retry(navigation));

    // The history reads the scroll position, for which the browser would lay out a bar that is about to go.
    shell.showProgress(false);
    const scroll = this.#arrival === 'restore' ? this.history!.entry.scroll : undefined;
    const previousAddress = this.history?.address;
    if (!request.isPost())
      this.history!.write(navigation.url, route.getPage(), this.#arrival === 'push' ? 'push' : 'replace');
    shell.present(navigation, {
      scroll,
      isNewAddress: this.history?.address !== previousAddress || this.#arrival === 'restore',
    });
    this.takeFinalKeys();
    dialogs.showWaitingModal();
  }

  /** Gives the pending navigation up, and goes on with the page on screen. */
  cancel(): void {
    const navigation = this.pending;
    this.pending = undefined;
    if (navigation && !navigation.hasEnded) navigation.overtake();
    if (this.shown) this.#useRoute(this.shown);
    this.#runtime.shell.setBusy(false);
    this.#runtime.dialogs.showWaitingModal();
    if (this.#arrival !== 'push') this.history?.returnToShown();
  }

  async #run(url: string, options: NavigationOptions): Promise<Navigation> {
    const navigation = (this.pending = new Navigation(url, options));
    recordCache.clear();
    const done = dispatch(this.#runtime, navigation, true);
    await Promise.race([done, navigation.ended]);

    if (navigation.request.isPost()) {
      // A save goes on after the user has left its page. If it then fails, they must still be told.
      if (navigation.isOvertaken) void done.then(() => this.submissions.settle(navigation));
      else this.submissions.settle(navigation);
    }
    return navigation;
  }

  async #visitAside(url: string, options: NavigationOptions): Promise<Response> {
    const { navigation, response } = await this.call(url, options);
    if (navigation.request.isPost() || navigation.failure) this.submissions.settle(navigation);
    const { redirection, route } = navigation;
    if (redirection && route.ajax && !this.#drawsNoPage(redirection.url))
      this.#runtime.redirect(undefined, redirection.url, redirection.isExternal);
    return response;
  }

  #drawsNoPage(url: string): boolean {
    try {
      const { module, ajax } = Router.getInstance().parse(url);
      return (
        ajax || (this.#runtime.apiModules.includes(module) && this.#runtime.modules.names.includes(module))
      );
    } catch {
      // The navigation itself will report what is wrong with the URL.
      return false;
    }
  }

  #useRoute({ route, module }: Navigation): void {
    Router.getInstance().state = route.state;
    Translator.getInstance().useModuleStrings(module?.strings);
  }

  async #retry({ url }: Navigation): Promise<void> {
    await this.visit(url, 'replace');
    const error = this.shown?.failure?.error;
    if (!(
      error instanceof PairError &&
      error.code === 'MODULE_LOAD_FAILED' &&
      error.cause instanceof TypeError
    ))
      return;

    // A browser remembers a failed import until the page is reloaded. Offline, a reload would lose the application.
    const isOnline = await fetch(location.href, { method: 'HEAD', cache: 'no-store' }).then(
      Boolean,
      () => false,
    );
    if (isOnline && this.shown?.failure?.error === error) location.reload();
  }
}
