// Numbers as spreadsheets and people write them.
import { toLatinNumeral } from '../../support/locale-numbers.js';
import { isExact } from '../../support/long-numbers.js';

const numeral = (decimal: string, groups: string): RegExp =>
  new RegExp(
    `^([+-]?)(\\d*|[1-9]\\d{0,2}([${groups}])(?:\\d{3}\\3)*\\d{3}|[1-9]\\d?(?:,\\d\\d)+,\\d{3})(?:[${decimal}](\\d*))?(e[+-]?\\d+)?$`,
    'i',
  );

const WITH_POINT = numeral('.', ", '");
const WITH_COMMA = numeral(',', ". '");

/** Undefined if the text is no number with that decimal mark. */
export function readAmount(text: string, hasDecimalComma: boolean): number | undefined {
  const bare = toLatinNumeral(text, { decimal: hasDecimalComma ? ',' : '.', group: ' ' })
    .replace(/\s/g, ' ')
    .replace(/’/g, "'")
    .replace(/[−–]/g, '-')
    .replace(/ ?\p{Sc} ?/u, '')
    // How accountants write a negative amount.
    .replace(/^\((.+)\)$|^(.+)-$/, '-$1$2');
  const [, sign, whole = '', , fraction = '', exponent = ''] =
    (hasDecimalComma ? WITH_COMMA : WITH_POINT).exec(bare) ?? [];
  if (whole + fraction === '' || (hasDecimalComma && whole.includes(','))) return undefined;
  const amount = `${sign}${whole.replace(/\D/g, '')}.${fraction}${exponent}`;
  return isExact(amount) ? Number(amount) + 0 : undefined;
}
