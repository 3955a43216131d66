// The only file that knows navigo. It holds the route table, finds the route of each location, knows which one is
// on screen, and writes history entries. Its faults stay out because it never sees a real URL's query or escapes,
// binds no links, and runs none of the application's code: a handler that threw would end all routing.
// `#navigo` is its ES module for bundlers, which would otherwise take the heavier UMD file.
import Navigo from '#navigo';

export type Groups = Record<string, string | undefined>;

const KEPT_PATHS = 50;

function createNavigo(): Navigo {
  const navigo = new Navigo('/', { linksSelector: 'pair-no-link', strategy: 'ONE', noMatchWarning: true });
  // Its own listener would parse the real query, and drops a Back that comes straight after a navigation.
  navigo.destroy();
  // It would search the whole page for links at each navigation.
  navigo.updatePageLinks = (): Navigo => navigo;
  return navigo;
}

/** Patterns, each with what it stands for. Paths have no `?`, no `#`, and no slash at either end. */
export class RouteTable<T> {
  readonly #navigo = createNavigo();
  /** By the handler, which is what navigo keeps of a route. */
  readonly #entries = new Map<unknown, { value: T; rank: number }>();
  /** A list asks for the same few paths in every row. */
  readonly #found = new Map<string, { value: T; groups: Groups } | undefined>();
  #isOnScreen = false;

  /** The lowest rank that matches wins, and within it the earliest pattern. */
  add(pattern: RegExp, value: T, rank: number): void {
    const handler = (): void => undefined;
    const rankOf = (route: { handler: unknown }): number => this.#entries.get(route.handler)!.rank;
    this.#found.clear();
    this.#entries.set(handler, { value, rank });
    this.#navigo.on(pattern, handler, { already: () => void (this.#isOnScreen = true) });
    this.#navigo.routes.sort((a, b) => rankOf(a) - rankOf(b));
  }

  remove(isUnwanted: (value: T, rank: number) => boolean): void {
    for (const [handler, { value, rank }] of this.#entries) {
      if (!isUnwanted(value, rank)) continue;
      this.#found.clear();
      this.#navigo.off(handler as () => void);
      this.#entries.delete(handler);
    }
  }

  find(path: string): { value: T; groups: Groups } | undefined {
    if (!this.#found.has(path)) {
      if (this.#found.size >= KEPT_PATHS) this.#found.clear();
      const [match] = this.#navigo.match(path) || [];
      this.#found.set(
        path,
        match && { value: this.#entries.get(match.route.handler)!.value, groups: match.data! },
      );
    }
    return this.#found.get(path);
  }

  /** Resolves a location, and tells whether it is the one on screen. With `isShown`, it is from now on. */
  resolve(path: string, query: string, isShown: boolean): boolean {
    this.#isOnScreen = false;
    this.#navigo.navigate(`${path}?${encodeURIComponent(query.toWellFormed())}`, {
      updateBrowserURL: false,
      updateState: isShown,
      callHandler: false,
    });
    return this.#isOnScreen;
  }

  writeHistory(method: 'pushState' | 'replaceState', url: URL, state: object, hash: boolean): void {
    try {
      this.#navigo.navigate(hash ? url.hash.slice(1).replace(/[?#].*/, '') : url.pathname, {
        historyAPIMethod: method,
        stateObj: state,
        updateState: false,
        resolveOptions: { hash, noMatchWarning: true },
      });
    } catch (error) {
      // The browser refused the write. navigo would stay busy, and put off every later call for good.
      Object.assign(this.#navigo, { __dirty: false });
      throw error;
    }
    // navigo was given the path alone, and trims even that.
    if (location.href !== url.href) history.replaceState(state, '', url);
  }
}
