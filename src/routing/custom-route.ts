import { PairError, messageOf } from '../support/errors.js';
import { TOKEN, decodeText, encodeText, protectParam, unprotectParam } from './escaping.js';
import type { Groups } from './navigo.js';
import { patternFor, spellPath } from './path-patterns.js';
import type { QueryParams } from './query-string.js';

export interface RouteDefinition {
  /** Such as `/blog/:slug` or `/invoice/:id([0-9]+)`. */
  path: string;
  action: string;
  /** Renders the page without the template. */
  raw?: boolean;
}

interface BuiltPath {
  path: string;
  rest: QueryParams;
}

type Part = string | { name: string; pattern: string };

/** Where the bracket that opens `text` closes. */
function closingBracket(text: string): number {
  let depth = 0;
  for (const { 0: piece, index } of text.matchAll(/\\.|\[(?:\\.|[^\]\\])*\]|[()]/g)) {
    if (piece === '(') depth++;
    if (piece === ')' && --depth === 0) return index;
  }
  throw new SyntaxError('A bracket is not closed');
}

function splitParts(path: string): Part[] {
  const placeholder = /:([A-Za-z_]\w*)/.exec(path);
  if (!placeholder) return [path];

  const rest = path.slice(placeholder.index + placeholder[0].length);
  const end = rest.startsWith('(') ? closingBracket(rest) : -1;
  return [
    path.slice(0, placeholder.index),
    { name: placeholder[1]!, pattern: end < 0 ? '[^/]+' : rest.slice(1, end) },
    ...splitParts(rest.slice(end + 1)),
  ];
}

function patternOf(part: Part): string {
  return typeof part === 'string'
    ? part.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')
    : `(?<${part.name}>${part.pattern})`;
}

/** A path with placeholders that stands for a module and an action. */
export class CustomRoute {
  readonly path: string;
  readonly module: string;
  readonly action: string;
  readonly raw: boolean;
  readonly pattern: RegExp;
  readonly #parts: Part[];
  readonly #endsWithSlash: boolean;

  constructor({ path, action, raw = false }: RouteDefinition, module: string) {
    const trimmed = path.replace(/^\/+|\/+$/g, '');
    this.path = path;
    this.module = module;
    this.action = action;
    this.raw = raw;
    this.#endsWithSlash = trimmed !== '' && path.endsWith('/');
    try {
      this.#parts = splitParts(trimmed);
      this.pattern = patternFor(this.#parts.map(patternOf).join(''), this.#endsWithSlash);
    } catch (cause) {
      throw new PairError('INVALID_ROUTE', `The route "${path}" is not valid: ${messageOf(cause)}.`, {
        cause,
      });
    }
  }

  /** The placeholders' values among the groups of a match. */
  valuesIn(groups: Groups): QueryParams {
    const placeholders = this.#parts.filter((part) => typeof part !== 'string');
    return new Map(placeholders.map(({ name }) => [name, unprotectParam(decodeText(groups[name]!))]));
  }

  /** This route's path for those parameters and the ones left over, or null if they do not fit it. */
  build(params: QueryParams, tokens: string[]): BuiltPath | null {
    // In a placeholder's position, a value such as `page-2` can mostly stand as it is.
    const protectUnlessToken = (value: string): string => (TOKEN.test(value) ? value : protectParam(value));
    return this.#build(params, tokens, protectUnlessToken) ?? this.#build(params, tokens, protectParam);
  }

  #build(params: QueryParams, tokens: string[], protect: (value: string) => string): BuiltPath | null {
    const rest = new Map(params);
    let path = '';
    for (const part of this.#parts) {
      if (typeof part === 'string') {
        path += part.split('/').map(encodeText).join('/');
        continue;
      }
      const value = params.get(part.name);
      if (value === undefined) return null;
      path += encodeText(protect(value));
      rest.delete(part.name);
    }

    const segments = [...path.split('/').filter(Boolean), ...tokens];
    const endsWithSlash = this.#endsWithSlash && tokens.length === 0;
    const built = segments.join('/') + (endsWithSlash ? '/' : '');
    const groups = this.pattern.exec(spellPath(built))?.groups;
    const readsBack =
      groups && [...this.valuesIn(groups)].every(([name, value]) => params.get(name) === value);
    // At the root, a token would be read as a module.
    if (!readsBack || path === '') return null;
    return { path: built, rest };
  }
}
