import { PageRequest, type PageRequestInit } from '../forms/page-request.js';
import type { Route } from '../routing/route.js';
import { Router } from '../routing/router.js';
import { ambient } from '../support/ambient.js';
import type { Module } from './module.js';
import { Breadcrumb } from './page/breadcrumb.js';

/** What a navigation says about its page. Set outside any navigation, the same holds for every page. */
export interface PageSettings {
  title?: string;
  heading?: string;
  menuUrl?: string;
  content?: unknown;
  isHeadless?: boolean;
  vars: Record<string, unknown>;
}

export interface NavigationOptions extends Omit<PageRequestInit, 'signal'> {
  form?: HTMLFormElement;
  submitter?: HTMLElement | null;
  /** The route of the page that holds the link. */
  referrer?: Route;
  /** The list page that the history entry showed. */
  page?: number;
}

/** One request in Pair's sense: from a URL or a submission to a page, a response or a redirect. */
export class Navigation {
  readonly url: string;
  readonly options: NavigationOptions;
  readonly request: PageRequest;
  readonly page: PageSettings = { vars: {} };
  readonly breadcrumb = new Breadcrumb();
  readonly era = ambient.era;
  readonly startedAt = performance.now();
  /** Stands for no page until the URL has been read, which may fail. */
  route: Route = Router.getInstance().parse('');
  module: Module | undefined;

  /** What the action returned. */
  result: unknown;
  failure: { error: unknown } | undefined;
  redirection: { url: string; isExternal: boolean } | undefined;
  /** Set when a newer navigation began before this one had a page. */
  isOvertaken = false;
  /** In milliseconds. It is set once the controller and the view have run, and only the template is left. */
  duration: number | undefined;
  /** Resolves as soon as nothing more that this navigation does will count. */
  readonly ended: Promise<void>;

  readonly #lifetime = new AbortController();

  constructor(url: string, options: NavigationOptions) {
    const { signal } = this.#lifetime;
    this.url = url;
    this.options = options;
    this.request = options.form
      ? PageRequest.fromForm(options.form, options.submitter, signal)
      : new PageRequest({ ...options, signal });
    this.request.readParam = (name) => this.route.get(name);
    this.ended = new Promise((resolve) => signal.addEventListener('abort', () => resolve()));
  }

  get hasEnded(): boolean {
    return this.#lifetime.signal.aborted;
  }

  /** The first redirect counts, as it would in a script that it ended. */
  redirect(url: string, isExternal = false): void {
    if (this.hasEnded) return;
    this.redirection = { url, isExternal };
    this.end();
  }

  overtake(): void {
    this.isOvertaken = true;
    this.end();
  }

  end(): void {
    this.#lifetime.abort();
  }
}
