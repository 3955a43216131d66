// Checks that models and form controls share. Each returns a message for the user, or undefined.
import { formatNumber } from '../support/format.js';
import { Translator } from '../support/translator.js';
import type { Limits } from './field-type.js';

/** What HTML calls a valid e-mail address, with the letters of any script. */
const DOMAIN_LABEL = '(?!-)[\\p{L}\\p{M}\\d-]{1,63}(?<!-)';
const EMAIL = `^[\\p{L}\\p{M}\\w.!#$%&'*+/=?^\`{|}~-]+@${DOMAIN_LABEL}(?:\\.${DOMAIN_LABEL})*$`;
/** Made on first use, since looking up its classes of letters would delay every start. */
let emailPattern: RegExp | undefined;

export function checkLength(
  length: number,
  { minLength = 0, maxLength = Infinity }: Limits,
): string | undefined {
  if (length < minLength) return Translator.do('TOO_SHORT', minLength);
  return length > maxLength ? Translator.do('TOO_LONG', maxLength) : undefined;
}

export function checkFormat(text: string, format: Limits['format']): string | undefined {
  if (format === 'email' && !(emailPattern ??= new RegExp(EMAIL, 'u')).test(text))
    return Translator.do('INVALID_EMAIL');
  if (format === 'url' && !URL.canParse(text)) return Translator.do('INVALID_URL');
  if (format === 'color' && !/^#[\da-f]{6}$/i.test(text)) return Translator.do('INVALID_FORMAT');
  return undefined;
}

export function checkRange<T extends number | string | Date>(
  value: T,
  { min, max }: Limits,
  show: (limit: T) => string,
): string | undefined {
  const isNumber = typeof value === 'number';
  if (min !== undefined && value < min)
    return Translator.do(isNumber ? 'TOO_SMALL' : 'TOO_EARLY', show(min as T));
  if (max !== undefined && value > max)
    return Translator.do(isNumber ? 'TOO_LARGE' : 'TOO_LATE', show(max as T));
  return undefined;
}

export function formatSize(bytes: number): string {
  const [unit, scale] = bytes >= 1e6 ? ['megabyte', 1e6] : bytes >= 1e3 ? ['kilobyte', 1e3] : ['byte', 1];
  return formatNumber(bytes / scale, { style: 'unit', unit, maximumFractionDigits: 1 });
}

export function checkFile(
  file: Pick<File, 'name' | 'type' | 'size'>,
  { accept, maxSize = Infinity }: Limits,
): string | undefined {
  if (file.size > maxSize) return Translator.do('FILE_TOO_LARGE', formatSize(maxSize));
  if (!accept) return undefined;

  const isAccepted = (kind: string): boolean => {
    if (kind.startsWith('.')) return file.name.toLowerCase().endsWith(kind);
    return kind.endsWith('/*') ? file.type.startsWith(kind.slice(0, -1)) : file.type === kind;
  };
  const kinds = accept.split(',').map((kind) => kind.trim().toLowerCase());
  return kinds.some(isAccepted) ? undefined : Translator.do('FILE_NOT_ACCEPTED', accept);
}
