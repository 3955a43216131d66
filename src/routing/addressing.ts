export type RoutingMode = 'history' | 'hash';

/** Converts between the browser's addresses and the application's own URLs, such as `orders/edit/4`. */
export class Addressing {
  readonly mode: RoutingMode;
  /** Percent-encoded, with a slash at both ends. */
  readonly base: string;

  constructor(mode: RoutingMode = 'history', base = '/') {
    this.mode = mode;
    this.base = new URL(`/${base}/`.replace(/\/+/g, '/'), 'file:').pathname;
  }

  /** What to put in an `href`. */
  href(url: string): string {
    return (this.mode === 'hash' ? '#/' : this.base) + this.toUrl(url);
  }

  /** Takes an application URL, an `href` or a full address, and gives the application URL. */
  toUrl(text: string): string {
    if (this.mode === 'hash' && /^[^#]*#\//.test(text)) return text.replace(/^[^#]*#\/+/, '');
    const path = text.replace(/^https?:\/\/[^/?#]*/i, '');
    return (this.#belowBase(path) ?? path).replace(/^[/\\]+/, '');
  }

  /** The application URL at an address, or null if the address is not this application's. */
  fromAddress(address: URL): string | null {
    if (address.origin !== location.origin) return null;
    const { pathname, search, hash } = address;
    if (this.mode === 'history')
      return this.#belowBase(pathname + search + hash)?.replace(/^\/+/, '') ?? null;

    if (pathname !== location.pathname || search !== location.search) return null;
    // A bare `#` is a link to the top of the page.
    return !address.href.includes('#') || hash.startsWith('#/') ? hash.replace(/^#\/+/, '') : null;
  }

  #belowBase(path: string): string | null {
    const folder = this.base.slice(0, -1);
    const rest = path.slice(folder.length);
    return path.startsWith('/') && path.startsWith(folder) && /^(?:[/?#]|$)/.test(rest) ? rest : null;
  }
}
