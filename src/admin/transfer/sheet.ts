// From a file's bytes to its headings and rows.
import Papa from 'papaparse';
import { PairError, formatNumber } from '../../index.js';
import { decodeUnicode } from '../../support/decode-file.js';
import { messageOf } from '../../support/errors.js';
import { parseExactJson } from '../../support/exact-json.js';
import { isPlainObject, own } from '../../support/objects.js';
import { breathe } from '../../support/waiting.js';
import type { Admin } from '../admin.js';
import { text } from '../screen.js';
import { guessMapping } from './mapping.js';
import type { Sheet } from './reading.js';

export const MAX_MEGABYTES = 50;
export const MAX_ROWS = 250_000;
const MAX_COLUMNS = 500;
const DELIMITERS = [',', ';', '\t', '|'];
/** How far down the header is looked for. */
const OPENING_ROWS = 30;
const PIECE_LENGTH = 100_000;

function refuse(key: string, vars?: (string | number)[]): never {
  throw new PairError('INVALID_FILE', text(key, vars));
}

const isBlank = (cells: readonly string[]): boolean => cells.every((cell) => cell.trim() === '');

function decode(bytes: Uint8Array, codePage: string | undefined): { content: string; encoding: string } {
  const signature = String.fromCharCode(...bytes.subarray(0, 4));
  if (['PK\x03\x04', '\xd0\xcf\x11\xe0', '%PDF'].includes(signature)) refuse('NOT_TEXT');
  try {
    return { content: decodeUnicode(bytes), encoding: 'unicode' };
  } catch {
    if (/^(?:\xff\xfe|\xfe\xff|\xef\xbb\xbf)/.test(signature)) refuse('DAMAGED_TEXT');
  }

  // Without `stream`, some versions of Node take Windows-1252 for Latin-1.
  const encoding = codePage ?? 'windows-1252';
  const content = new TextDecoder(encoding).decode(bytes, { stream: true });
  // Western text has no such runs. They are another script's, or UTF-8 in a file that is damaged elsewhere.
  const [garbled] = /[^\s -~]{4,}|[ÂÃ][\x80-\xbf]/.exec(content) ?? [];
  if (garbled && !codePage)
    throw new PairError('UNKNOWN_ENCODING', text('UNKNOWN_ENCODING', garbled.slice(0, 20)));
  return { content, encoding };
}

/** The text in pieces of whole rows, each row ending in `\n` whatever it ended in. */
function* piecesOf(content: string, delimiter: string): Generator<string> {
  const separator = `\\u{${delimiter.codePointAt(0)!.toString(16)}}`;
  const tokens = new RegExp(`(?<=^|[\\r\\n${separator}]) *("[^"]*(?:""[^"]*)*")|\\r*\\n|\\r`, 'gu');
  let piece = '';
  let position = 0;
  for (const { 0: token, 1: quoted, index } of content.matchAll(tokens)) {
    piece += content.slice(position, index) + (quoted ?? '\n');
    position = index + token.length;
    if (quoted || piece.length < PIECE_LENGTH) continue;
    yield piece.slice(0, -1);
    piece = '';
  }
  yield piece + content.slice(position);
}

function parse(piece: string, delimiter: string, preview = 0): Papa.ParseResult<string[]> {
  return Papa.parse<string[]>(piece, { delimiter, newline: '\n', preview });
}

/** The header is the row that names the most properties or, failing that, the first of the usual width. */
function findHeader(
  admin: Admin,
  content: string,
  delimiter: string,
): { delimiter: string; index: number; score: number } {
  const [opening = ''] = piecesOf(content.slice(0, PIECE_LENGTH), delimiter);
  const rows = parse(opening, delimiter, OPENING_ROWS).data.map((cells) => cells.slice(0, MAX_COLUMNS));
  const named = rows.map((cells) => guessMapping(admin, cells).filter(Boolean).length);
  const widths = rows.map((cells) => (isBlank(cells) ? 0 : cells.length));
  const usual =
    widths
      .filter(Boolean)
      .sort((a, b) => a - b)
      .at(widths.filter(Boolean).length / 2) ?? 0;
  const isFull = (index: number): boolean => rows[index]!.filter((cell) => cell.trim()).length > usual / 2;

  // A title, or a cell of data, may happen to be one property's name.
  const most = Math.max(0, ...named);
  const index =
    most > 1
      ? named.indexOf(most)
      : Math.max(
          0,
          rows.findIndex((_, position) => isFull(position)),
        );
  return { delimiter, index, score: (named[index] ?? 0) * MAX_COLUMNS + Math.min(usual, widths[index] ?? 0) };
}

async function readCsv(admin: Admin, whole: string): Promise<Pick<Sheet, 'headings' | 'rows'>> {
  const [directive = '', stated] = /^"?sep=(.)"?\1*(?:\r\n?|\n)/iu.exec(whole) ?? [];
  // DOS ended a file with Ctrl+Z.
  const content = whole.slice(directive.length, whole.endsWith('\x1a') ? -1 : undefined);
  const { delimiter, index: headerIndex } = (stated ? [stated] : DELIMITERS)
    .map((one) => findHeader(admin, content, one))
    .sort((a, b) => b.score - a.score)[0]!;

  let headings: string[] = [];
  const rows: Sheet['rows'] = [];
  let line = 0;
  for (const piece of piecesOf(content, delimiter)) {
    const { data, errors } = parse(piece, delimiter);
    const broken = errors.find(({ type, row = 0 }) => type === 'Quotes' && line + row >= headerIndex);
    if (broken) refuse('BROKEN_QUOTE', [line + (broken.row ?? 0) + 1]);

    for (const cells of data) {
      if (line++ === headerIndex) headings = cells.map((cell) => cell.trim());
      const isHeader =
        cells.length === headings.length &&
        cells.every((cell, position) => cell.trim() === headings[position]);
      // A report may repeat its header on each page. With one column, that could as well be a value.
      if (line > headerIndex + 1 && !isBlank(cells) && !(isHeader && cells.length > 1))
        rows.push({ line, cells });
    }
    if (rows.length > MAX_ROWS) break;
    await breathe();
  }
  return { headings, rows };
}

function parseJson(content: string): unknown {
  try {
    return parseExactJson(content);
  } catch (error) {
    try {
      // One object on each line.
      return content
        .split(/[\r\n]+/)
        .filter((line) => line.trim())
        .map((line) => parseExactJson(line));
    } catch {
      return refuse('INVALID_JSON', [messageOf(error).replace(/\s+/g, ' ')]);
    }
  }
}

function readJson(content: string): Pick<Sheet, 'headings' | 'rows'> {
  const parsed = parseJson(content);
  const lists = isPlainObject(parsed)
    ? Object.values(parsed).filter(
        (value) => Array.isArray(value) && value.length > 0 && value.every(isPlainObject),
      )
    : [];
  const isEnvelope =
    isPlainObject(parsed) &&
    lists.length === 1 &&
    (parsed.data === lists[0] || Object.keys(parsed).length === 1);
  const items = [isEnvelope ? lists[0] : parsed].flat();
  if (!items.every(isPlainObject)) return refuse('NOT_RECORDS');

  const names = new Set<string>();
  for (const item of items) for (const name of Object.keys(item)) names.add(name);
  const headings = [...names];
  if (headings.length > MAX_COLUMNS) return { headings, rows: [] };
  return {
    headings,
    rows: items.map((item, index) => ({ line: index + 1, cells: headings.map((name) => own(item, name)) })),
  };
}

export async function openSheet(admin: Admin, file: Blob, codePage?: string): Promise<Sheet> {
  if (file.size > MAX_MEGABYTES * 1e6) refuse('FILE_OVER_LIMIT', [MAX_MEGABYTES]);
  const decoded = decode(new Uint8Array(await file.arrayBuffer()), codePage);
  const content = decoded.content.replace(/^\uFEFF+/, '');
  if (content.slice(0, 1000).includes('\0\0')) refuse('NOT_TEXT');

  const format = /^\s*(?:\{|\[\s*(?:[{\]]|$))/.test(content) ? 'json' : 'csv';
  const { headings, rows } = format === 'json' ? readJson(content) : await readCsv(admin, content);
  if (rows.length > MAX_ROWS || headings.length > MAX_COLUMNS)
    refuse('ROWS_OVER_LIMIT', [formatNumber(MAX_ROWS), MAX_COLUMNS]);
  if (rows.length === 0) refuse('NO_ROWS');
  return { format, encoding: decoded.encoding, headings, rows };
}
