// A leading apostrophe keeps a cell text in a spreadsheet, and has our reader take the rest exactly as it is.

/** What a spreadsheet would run as a formula, and what the reader would otherwise tidy or take for no value. */
const NEEDS_GUARD = /^'*(?:[=+\-@\s]|$)|\s$|\r/;

export const guard = (text: string): string => (NEEDS_GUARD.test(text) ? `'${text}` : text);

/** A cell's text. Null if it is empty. */
export function unguard(cell: string): string | null {
  if (cell.startsWith("'") && NEEDS_GUARD.test(cell.slice(1))) return cell.slice(1);
  // `="05021"` is how some programs make a spreadsheet keep a leading zero.
  return (
    cell
      .trim()
      .replace(/\r\n?/g, '\n')
      .replace(/^="([^"]*)"$/, '$1') || null
  );
}

const quote = (cell: string): string =>
  /[",;\t\r\n|]|^\s|\s$/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;

export const csvLine = (cells: readonly string[]): string => `${cells.map(quote).join()}\r\n`;

/** The byte-order mark is what makes Excel read the accents. */
export const csvFile = (lines: string[]): Blob =>
  new Blob(['\uFEFF', ...lines], { type: 'text/csv;charset=utf-8' });
