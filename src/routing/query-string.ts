import { PairError } from '../support/errors.js';
import { Translator } from '../support/translator.js';
import { decodeText, encodeText } from './escaping.js';

/** Query values by their full key, such as `status`, `tags[0]` or `filter[city]`. */
export type QueryParams = Map<string, string>;

export type ParamValue = string | ParamValue[] | { [name: string]: ParamValue };

const MAX_DEPTH = 16;

/** `filter[city]` is the path filter, city. A key with stray brackets is one plain name. */
function pathOf(key: string): string[] {
  const [, name, brackets] = /^([^[\]]+)((?:\[[^[\]]*\])+)$/.exec(key) ?? [];
  const path = name && brackets ? [name, ...brackets.slice(1, -1).split('][')] : [key];
  if (path.length > MAX_DEPTH) throw new PairError('MALFORMED_URL', Translator.do('URL_TOO_DEEP', MAX_DEPTH));
  return path;
}

export function parseQueryString(search: string): QueryParams {
  const params: QueryParams = new Map();
  const listLengths = new Map<string, number>();

  for (const pair of search.replaceAll('+', ' ').split('&').filter(Boolean)) {
    const [encodedKey = '', ...value] = pair.split('=');
    let key = decodeText(encodedKey);
    if (pathOf(key).length > 1 && key.endsWith('[]')) {
      const index = listLengths.get(key) ?? 0;
      listLengths.set(key, index + 1);
      key = `${key.slice(0, -1)}${index}]`;
    }
    params.set(key, decodeText(value.join('=')));
  }
  return params;
}

export function buildQueryString(params: QueryParams): string {
  const pairs = [...params].map(([key, value]) => `${encodeText(key)}=${encodeText(value)}`);
  return pairs.length > 0 ? `?${pairs.join('&')}` : '';
}

/** Replaces a parameter, with everything nested under it. A null removes it. */
export function setQueryParam(params: QueryParams, key: string, value: ParamValue | null): void {
  for (const existing of params.keys()) {
    if (existing.startsWith(`${key}[`)) params.delete(existing);
  }
  if (typeof value === 'string') {
    params.set(key, value);
    return;
  }
  params.delete(key);
  for (const [name, item] of Object.entries(value ?? {})) setQueryParam(params, `${key}[${name}]`, item);
}

type Branch = Map<string, Branch | string>;

function toValue(node: Branch | string): ParamValue {
  if (typeof node === 'string') return node;
  const isList = [...node.keys()].every((name, index) => name === String(index));
  return isList ? [...node.values()].map(toValue) : toObject(node);
}

function toObject(branch: Branch): Record<string, ParamValue> {
  return Object.fromEntries([...branch].map(([name, node]) => [name, toValue(node)]));
}

/** The parameters as PHP reads them: brackets make lists and maps. */
export function nestQueryParams(params: QueryParams): Record<string, ParamValue> {
  const root: Branch = new Map();
  for (const [key, value] of params) {
    const path = pathOf(key);
    let branch = root;
    for (const name of path.slice(0, -1)) {
      if (!(branch.get(name) instanceof Map)) branch.set(name, new Map());
      branch = branch.get(name) as Branch;
    }
    branch.set(path.at(-1)!, value);
  }
  return toObject(root);
}
