import { PairError, wholeNumber } from '../support/errors.js';
import { decodeParam, encodeParam } from './encoded-param.js';
import { recallPage, rememberPage } from './page-memory.js';
import { type ParamValue, buildQueryString, nestQueryParams, setQueryParam } from './query-string.js';
import { DEFAULT_ACTION, type UrlParts, buildUrl } from './url-format.js';

/** @internal */
export interface RouteState extends UrlParts {
  /** The page that stands for a URL that names none. It is fixed on arrival, whatever other tabs then store. */
  impliedPage?: number;
}

/** What one URL asks for. Its setters change the URLs that it builds, and do not navigate. */
export class Route {
  /** @internal */
  state: RouteState;

  /** @internal */
  constructor(state: RouteState) {
    this.state = state;
  }

  get module(): string {
    return this.state.module;
  }

  get action(): string {
    return this.state.action;
  }

  get order(): number | null {
    return this.state.order;
  }

  /** The page that the URL names, if it does. Lists want `getPage()`. */
  get page(): number | null {
    return this.state.page;
  }

  get raw(): boolean {
    return this.state.raw;
  }

  get ajax(): boolean {
    return this.state.ajax;
  }

  /** Every parameter: positional ones by index, and `a[]=1` or `a[b]=1` as a list or a map. */
  get params(): Record<string, ParamValue> {
    return { ...nestQueryParams(this.state.named), ...Object.fromEntries(this.state.positional.entries()) };
  }

  /** A positional, placeholder or query parameter; null when absent or empty. */
  get(name: number | string, decode = false): string | null {
    const { positional, named } = this.state;
    const text = typeof name === 'number' ? positional[name] : named.get(name);
    if (!text) return null;
    return decode ? decodeParam(text) : text;
  }

  getParam(name: number | string, decode = false): string | null {
    return this.get(name, decode);
  }

  /** Sets a parameter, or removes it when given null. `encode` compresses text as Pair does. */
  setParam(name: number | string, value: ParamValue | number | null, encode = false): void {
    let param = typeof value === 'number' ? String(value) : value;
    if (typeof param === 'object' && param !== null && (encode || typeof name === 'number')) {
      throw new PairError('INVALID_ARGUMENT', `The parameter "${name}" takes text, not a list or a map.`);
    }
    if (encode && typeof param === 'string') param = encodeParam(param);

    const { positional, named } = this.state;
    if (typeof name === 'string') return setQueryParam(named, name, param);

    wholeNumber("A parameter's position", name);
    if (param === null && name >= positional.length - 1) {
      positional.splice(name);
      return;
    }
    while (positional.length < name) positional.push('');
    positional[name] = (param as string | null) ?? '';
  }

  resetParams(): void {
    this.state.positional = [];
    this.state.named = new Map();
  }

  setModule(module: string): void {
    this.state.module = module;
  }

  getAction(): string {
    return this.action;
  }

  setAction(action: string | null): void {
    this.state.action = action || DEFAULT_ACTION;
  }

  /** False when the URL holds `noLog`. */
  sendLog(): boolean {
    return this.state.log;
  }

  /** Sets the order; zero means none. A new order starts again from the first page. */
  setOrder(order: number): void {
    const next = wholeNumber('The order', order) || null;
    if (next === this.order) return;
    this.state.order = next;
    this.resetPage();
  }

  /** The page in the URL, else the one remembered for this module and action, else 1. */
  getPage(): number {
    return this.page === null ? (this.state.impliedPage ?? recallPage(this.state)) : this.page || 1;
  }

  /** Sets the page and remembers it for 30 days. */
  setPage(page: number): void {
    this.state.page = wholeNumber('The page', page) || 1;
    rememberPage(this.state, page);
  }

  resetPage(): void {
    this.state.page = null;
    this.state.impliedPage = 1;
    rememberPage(this.state, 1);
  }

  /** This route's URL, relative to the application's base. */
  getUrl(): string {
    return buildUrl(this.state);
  }

  /** The URL with another order, or with none. A new order drops the page. */
  getOrderUrl(order: number | null = null): string {
    const next = wholeNumber('The order', order ?? 0) || null;
    return buildUrl({ ...this.state, order: next, page: next === this.order ? this.page : null });
  }

  /** The URL with another page, or with none. */
  getPageUrl(page: number | null = null): string {
    return buildUrl({ ...this.state, page: wholeNumber('The page', page ?? 0) });
  }

  /** @internal */
  isSameAction(other: Route): boolean {
    return this.module === other.module && this.action === other.action;
  }

  /**
   * Settles the page on arrival by a link or a form: a list that is sorted or filtered anew starts again.
   * @internal
   */
  arriveFrom(referrer: Route): void {
    if (!this.isSameAction(referrer)) return;
    const isNewOrder = this.order !== referrer.order;
    const filterOf = ({ state }: Route): string =>
      JSON.stringify(state.positional) + buildQueryString(state.named);

    if (this.page === null) {
      if (isNewOrder || filterOf(this) !== filterOf(referrer)) this.state.impliedPage = 1;
    } else if (isNewOrder && this.order !== null && referrer.order !== null) {
      this.state.page = 1;
    }
  }

  /**
   * Fixes the page for the rest of this navigation, and remembers it for the next.
   * @internal
   */
  holdPage(): void {
    this.state.impliedPage = this.getPage();
    rememberPage(this.state, this.state.impliedPage);
  }
}
