import { LocalState } from '../support/local-state.js';
import type { UrlParts } from './url-format.js';

const pages = new LocalState('page');

const keyOf = ({ module, action }: UrlParts): string => `${module}/${action}`;

/** The page last seen of this module and action, unless the URL asks for another order than it had. */
export function recallPage(parts: UrlParts): number {
  const { page, order } = Object(pages.get(keyOf(parts))) as { page?: unknown; order?: unknown };
  const isUsable = typeof page === 'number' && Number.isSafeInteger(page) && page > 1;
  return isUsable && (parts.order === null || parts.order === order) ? page : 1;
}

export function rememberPage(parts: UrlParts, page: number): void {
  if (page > 1) pages.set(keyOf(parts), { page, order: parts.order });
  else pages.delete(keyOf(parts));
}
