import { fold } from '../support/collation.js';

const ANY_RUN = Symbol('%');
const ANY_ONE = Symbol('_');

/** A test for SQL's LIKE. A regular expression could take exponential time on a pattern with many `%`. */
export function compileLike(pattern: string): (text: string) => boolean {
  const pieces = (fold(pattern).match(/\\?./gsu) ?? []).map((piece) => {
    if (piece === '%') return ANY_RUN;
    return piece === '_' ? ANY_ONE : piece.replace(/^\\(?=.)/s, '');
  });

  return (text) => {
    const letters = Array.from(fold(text));
    let piece = 0;
    let lastRun: { piece: number; letter: number } | undefined;

    for (let letter = 0; letter < letters.length;) {
      if (pieces[piece] === ANY_RUN) {
        lastRun = { piece: ++piece, letter };
      } else if (pieces[piece] === ANY_ONE || pieces[piece] === letters[letter]) {
        piece++;
        letter++;
      } else if (lastRun) {
        // Let the last `%` take one more letter, and try again from there.
        piece = lastRun.piece;
        letter = ++lastRun.letter;
      } else {
        return false;
      }
    }
    return pieces.slice(piece).every((rest) => rest === ANY_RUN);
  };
}
