// What reading a file gives.
import type { Row } from '../../index.js';

export type Answer = 'day-first' | 'month-first' | 'decimal-point' | 'decimal-comma';

export interface ReadOptions {
  /** The property for a column, by its position from 0; null leaves the column out. The rest are guessed. */
  mapping?: Readonly<Record<number, string | null>>;
  /** How to read a column, by its property, where the file does not settle that. */
  answers?: Readonly<Record<string, Answer>>;
  /** For a file that is not Unicode. Without it, one that does not read as Windows-1252 is refused. */
  encoding?: string;
}

/** A column that can be read in two ways, with a cell that shows the difference. */
export interface Question {
  property: string;
  column: string;
  line: number;
  example: string;
  choices: Answer[];
  /** Missing while the column cannot be read. */
  answer?: Answer;
}

export interface Problem {
  /** As a spreadsheet numbers its rows; in JSON, the item's position from 1. */
  line: number;
  /** The column's heading. Empty if it is the row as a whole. */
  column: string;
  message: string;
}

/** The cells of a file. Those of a CSV file are strings. */
export interface Sheet {
  format: 'csv' | 'json';
  encoding: string;
  headings: string[];
  rows: { line: number; cells: unknown[] }[];
}

export interface Reading {
  sheet: Sheet;
  /** The property of each column. */
  mapping: (string | null)[];
  questions: Question[];
  /** One for each of the sheet's rows, unless a question is open. A reference holds the key or the label as written. */
  rows: { line: number; values: Row }[];
  problems: Problem[];
}
