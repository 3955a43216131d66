// The grammar of an application's URLs: [raw/][ajax/]module/action/params.../order-N/page-N?query
import type { CustomRoute } from './custom-route.js';
import { TOKEN, decodeText, encodeText, protectParam, unprotectParam } from './escaping.js';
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

/** Reads a URL that is relative to the application's base. */
export function parseUrl(url: string, routes: readonly CustomRoute[], defaults: Defaults): UrlParts {
  const [, path = '', search = ''] = /^\/*([^?#]*)\??([^#]*)/.exec(url)!;
  const segments = path.split('/').map(decodeText);
  const parts: UrlParts = {
    ...defaults,
    positional: [],
    named: parseQueryString(search),
    order: null,
    page: null,
    log: true,
    raw: false,
    ajax: false,
    custom: null,
  };

  while (segments[0] === 'raw' || segments[0] === 'ajax') parts[segments.shift() as 'raw' | 'ajax'] = true;
  const endsWithSlash = segments.at(-1) === '' && segments.length > 1;
  if (segments.at(-1) === '') segments.pop();

  for (const custom of routes) {
    const match = custom.match(segments, endsWithSlash);
    if (!match) continue;
    const named = new Map([...parts.named, ...match.values]);
    const { module, action } = custom;
    return readSegments(
      { ...parts, module, action, named, custom, raw: parts.raw || custom.raw },
      match.tokens,
    );
  }

  const [module, action, ...rest] = segments;
  if (!module) return parts;
  return readSegments({ ...parts, module, action: action || DEFAULT_ACTION }, rest);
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
