// The grammar of an application's URLs: [raw/][ajax/]module/action/params.../order-N/page-N?query
import type { CustomRoute } from './custom-route.js';
import { TOKEN, decodeText, encodeText, protectParam, unprotectParam } from './escaping.js';
import type { RouteTable } from './navigo.js';
import { spellPath } from './path-patterns.js';
import { type QueryParams, buildQueryString, parseQueryString } from './query-string.js';

export const DEFAULT_ACTION = 'default';

/** All that a URL says. */
export interface UrlParts {
  module: string;
  action: string;
  positional: string[];
  named: QueryParams;
  order: number | null;
  page: number | null;
  log: boolean;
  raw: boolean;
  ajax: boolean;
  /** The custom route that matched, through which the URL is built again. */
  custom: CustomRoute | null;
}

export interface Defaults {
  module: string;
  action: string;
}

function readSegments(parts: UrlParts, segments: string[]): UrlParts {
  for (const segment of segments.filter(Boolean)) {
    const [token, name, digits] = TOKEN.exec(segment) ?? [];
    if (!token) parts.positional.push(unprotectParam(segment));
    else if (!name) parts.log = false;
    else parts[name as 'page' | 'order'] = Math.min(Number(digits), Number.MAX_SAFE_INTEGER);
  }
  parts.order ||= null;
  return parts;
}

/** Null stands for the standard route. */
export type Routes = RouteTable<CustomRoute | null>;

export function splitUrl(url: string): [path: string, search: string] {
  const [, path = '', search = ''] = /^\/*([^?#]*)\??([^#]*)/.exec(url)!;
  return [path, search];
}

/** Reads a URL that is relative to the application's base. */
export function parseUrl(url: string, routes: Routes, defaults: Defaults): UrlParts {
  const [path, search] = splitUrl(url);
  const { value: custom, groups } = routes.find(spellPath(path))!;
  const { $prefixes = '', $rest = '' } = groups;
  const segments = $rest.split('/').slice(1).map(decodeText);
  const [module, action] = custom ? [custom.module, custom.action] : segments.splice(0, 2);
  const parts: UrlParts = {
    ...(module || custom ? { module: module!, action: action || DEFAULT_ACTION } : defaults),
    positional: [],
    named: new Map([...parseQueryString(search), ...(custom?.valuesIn(groups) ?? [])]),
    order: null,
    page: null,
    log: true,
    raw: $prefixes.includes('raw') || Boolean(custom?.raw),
    ajax: $prefixes.includes('ajax'),
    custom,
  };
  return module || custom ? readSegments(parts, segments) : parts;
}

/** Writes a URL that is relative to the application's base. Prefixes and `noLog` last one request only. */
export function buildUrl({ module, action, positional, named, order, page, custom }: UrlParts): string {
  if (!module) return buildQueryString(named);

  const tokens = [order && `order-${order}`, page && `page-${page}`].filter(
    (token) => typeof token === 'string',
  );
  const isStillCustom = custom?.module === module && custom.action === action && positional.length === 0;
  const built = isStillCustom ? custom.build(named, tokens) : null;
  if (built) return built.path + buildQueryString(built.rest);

  const segments = [module, action, ...positional.map(protectParam), ...tokens];
  return segments.map(encodeText).join('/') + buildQueryString(named);
}
