import type { Addressing } from './addressing.js';
import { spellPath } from './path-patterns.js';
import { type Routes, splitUrl } from './url-format.js';

/** What is kept with each history entry, so that Back, Forward and a reload show it as it was left. */
export interface HistoryEntry {
  /** The entry's place in the tab's history, counted from the application's first. */
  position: number;
  /** The application's URL, for an address that does not say it, as after an anchor of a host page. */
  url?: string;
  page?: number;
  scroll?: [x: number, y: number];
}

const storedEntry = (): HistoryEntry | undefined => (history.state as { pair?: HistoryEntry } | null)?.pair;
const withoutFragment = (url: string): string => url.replace(/#.*/, '');

/** The tab's history, in the application's own URLs. */
export class BrowserHistory {
  readonly #addressing: Addressing;
  readonly #routes: Routes;
  /** In another site's page, the browser goes on restoring the scroll position. */
  readonly #ownsScroll: boolean;
  /** Back and Forward give no chance to write to the entry that they leave, so its scroll is kept here. */
  readonly #scrolls = new Map<number, HistoryEntry['scroll']>();
  /** The entry in the address bar. */
  #entry: HistoryEntry = storedEntry() ?? { position: 0 };
  /** The entry whose page is on screen. It lags behind while Back or Forward is loading. */
  #shown: { url: string; page: number; position: number } | undefined;

  constructor(
    { addressing, routes }: { addressing: Addressing; routes: Routes },
    onTraverse: () => void,
    signal: AbortSignal,
    ownsScroll: boolean,
  ) {
    this.#ownsScroll = ownsScroll;
    this.#addressing = addressing;
    this.#routes = routes;

    const restoration = history.scrollRestoration;
    if (ownsScroll) history.scrollRestoration = 'manual';
    signal.addEventListener('abort', () => (history.scrollRestoration = restoration));

    addEventListener('pagehide', () => this.#storeScroll(), { signal });
    addEventListener('popstate', () => this.#traverse(onTraverse), { signal });
  }

  get url(): string {
    return this.#addressing.fromAddress(new URL(location.href)) ?? this.#entry.url ?? '';
  }

  get entry(): HistoryEntry {
    const scroll = this.#scrolls.get(this.#entry.position) ?? this.#entry.scroll;
    return { ...this.#entry, scroll: this.#ownsScroll ? scroll : undefined };
  }

  /** Whether the address bar has moved away from the page on screen. */
  get isAhead(): boolean {
    return this.#shown !== undefined && this.#shown.position !== this.#entry.position;
  }

  /** Records the page that is about to be shown. */
  write(url: string, page: number, method: 'push' | 'replace'): void {
    const address = new URL(this.#addressing.href(url), location.href);
    const isSameAddress = url === this.url || address.href === location.href;
    const isNewEntry = method === 'push' && !isSameAddress;
    if (isNewEntry) this.#storeScroll();

    this.#entry = { position: this.#entry.position + (isNewEntry ? 1 : 0), url, page };
    this.#scrolls.delete(this.#entry.position);
    this.#shown = { url: withoutFragment(url), page, position: this.#entry.position };

    this.#resolve(url, page, true);

    if (isSameAddress) return this.#storeEntry();
    const isHash = this.#addressing.mode === 'hash';
    this.#routes.writeHistory(
      isNewEntry ? 'pushState' : 'replaceState',
      address,
      { pair: this.#entry },
      isHash,
    );
  }

  /** Undoes a Back or Forward that led to no new page. */
  returnToShown(): void {
    if (this.isAhead) history.go(this.#shown!.position - this.#entry.position);
  }

  #traverse(onTraverse: () => void): void {
    if (!this.isAhead) this.#scrolls.set(this.#entry.position, [scrollX, scrollY]);

    // An entry without state is new: an anchor was followed, or the hash was edited.
    const stored = storedEntry();
    this.#entry = stored ?? { position: this.#entry.position + 1, url: this.#shown?.url };
    if (!stored) {
      this.#scrolls.delete(this.#entry.position);
      this.#storeEntry();
    }

    const shown = this.#shown;
    if (shown && this.#resolve(this.url, stored?.page ?? shown.page, false)) {
      // Only the anchor differs.
      shown.position = this.#entry.position;
      const { scroll } = this.entry;
      if (scroll) scrollTo(...scroll);
    }
    onTraverse();
  }

  /** A malformed escape is for the navigation to report, so nothing is decoded here. */
  #resolve(url: string, page: number, isShown: boolean): boolean {
    const [path, search] = splitUrl(url);
    return this.#routes.resolve(spellPath(path, String), `${page} ${search}`, isShown);
  }

  #storeScroll(): void {
    if (this.isAhead) return;
    this.#entry.scroll = [scrollX, scrollY];
    this.#scrolls.delete(this.#entry.position);
    this.#storeEntry();
  }

  #storeEntry(): void {
    history.replaceState({ ...history.state, pair: this.#entry }, '');
  }
}
