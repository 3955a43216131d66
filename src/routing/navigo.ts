// The only file that knows navigo. It matches patterns and writes history entries. Its link binding, query
// parser, handlers and popstate listener stay off: they mangle URLs, and one error in them ends all routing.
import Navigo from 'navigo';

let instance: Navigo | undefined;

function navigo(): Navigo {
  if (!instance) {
    instance = new Navigo('/', { linksSelector: ':not(*)' });
    // Removes the popstate listener, and nothing that is used here.
    instance.destroy();
  }
  return instance;
}

/** The named groups of a pattern, for a path with no `?`, no `#` and no slash at either end. */
export function matchPath(pattern: RegExp, path: string): Record<string, string> | null {
  const match = navigo().matchLocation(pattern, path, false);
  if (!match) return null;
  return Array.isArray(match.data) ? {} : { ...match.data };
}

export function writeHistory(
  method: 'pushState' | 'replaceState',
  url: URL,
  state: object,
  hash: boolean,
): void {
  navigo().navigate(hash ? url.hash.slice(1).replace(/[?#].*/, '') : url.pathname, {
    historyAPIMethod: method,
    stateObj: state,
    resolveOptions: { hash, noMatchWarning: true },
  });
  // navigo was given the path alone, and trims even that.
  if (location.href !== url.href) history.replaceState(state, '', url);
}
