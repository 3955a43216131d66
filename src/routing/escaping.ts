import { PairError } from '../support/errors.js';
import { Translator } from '../support/translator.js';

/** A path segment that sets the page, the order or the log flag. */
export const TOKEN = /^(?:(page|order)-(\d+)|noLog)$/;

/**
 * Text that cannot stand as a segment even when percent-encoded: it would be read as a token, or dropped by
 * the browser. Such a parameter travels behind a `~`, and so does one that already looks like that.
 */
const RESERVED = /^~*(?:(?:page|order)-\d+|noLog|\.{0,2})$/;

export function encodeText(text: string): string {
  return encodeURIComponent(text.toWellFormed());
}

/** As in the URL standard, a `%` that starts no escape is a percent sign. Escapes must spell UTF-8. */
export function decodeText(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch (cause) {
      throw new PairError('MALFORMED_URL', Translator.do('MALFORMED_URL', escapes), { cause });
    }
  });
}

export function protectParam(text: string): string {
  return RESERVED.test(text) ? `~${text}` : text;
}

export function unprotectParam(segment: string): string {
  return segment.startsWith('~') && RESERVED.test(segment) ? segment.slice(1) : segment;
}
