// How a path is spelt for matching: `<`, then `/` and each decoded segment, then `>`, or `]` after a final slash.
import { decodeText } from './escaping.js';

/** Patterns see decoded text, except for the characters that would change the path's structure. */
const escapeStructure = (segment: string): string => segment.replace(/[%/?#]/g, encodeURIComponent);

export function spellPath(path: string, decode = decodeText): string {
  const segments = path === '' ? [] : path.replace(/\/$/, '').split('/');
  return `<${segments.map((segment) => `/${escapeStructure(decode(segment))}`).join('')}${path.endsWith('/') ? ']' : '>'}`;
}

const PREFIXES = '^<(?<$prefixes>(?:/(?:raw|ajax)(?=/|.$))*)(?!/(?:raw|ajax)(?:/|.$))';

/** `module/action/params…`, which any path is. */
export const STANDARD_PATTERN = new RegExp(`${PREFIXES}(?<$rest>[^]*).$`);

/** A route's own path takes as much as it can, so that a slug may read `page-2`. Only tokens may follow it. */
export const patternFor = (path: string, endsWithSlash: boolean): RegExp =>
  new RegExp(
    `${PREFIXES}${path && '/'}${path}(?:${endsWithSlash ? ']' : '>'}|(?<$rest>(?:/(?:(?:page|order)-\\d+|noLog))+).)$`,
  );
