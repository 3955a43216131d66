/** The base of every error that the framework throws. Branch on the class or on `code`, never on the text. */
export class PairError extends Error {
  override readonly name: string = 'PairError';
  readonly code: string;

  constructor(code: string, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** A record, module or action that does not exist. */
export class NotFoundError extends PairError {
  override readonly name = 'NotFoundError';
}

/** The current user may not do this. */
export class ForbiddenError extends PairError {
  override readonly name = 'ForbiddenError';

  constructor(message: string) {
    super('FORBIDDEN', message);
  }
}

/** A write that other data stands against: a restricted delete, or a row that changed meanwhile. */
export class ConflictError extends PairError {
  override readonly name = 'ConflictError';
}

/** Messages by property name. Those about the record as a whole are under the empty name. */
export type FieldErrors = Record<string, string[]>;

/** Values that a model or a store refused. */
export class ValidationError extends PairError {
  override readonly name = 'ValidationError';
  readonly errors: FieldErrors;
  /** Which of the records written together was refused, counted from zero. */
  readonly index: number;
  /** With the code `CHANGE_DROPPED`: the row that a server stored without the refused values. */
  readonly stored: Record<string, unknown> | undefined;

  constructor(
    errors: FieldErrors,
    {
      code = 'INVALID_FIELDS',
      index = 0,
      stored,
    }: Partial<Pick<ValidationError, 'code' | 'index' | 'stored'>> = {},
  ) {
    super(code, describeErrors(errors).join(' '));
    this.errors = errors;
    this.index = index;
    this.stored = stored;
  }
}

/** The browser has no room for the write. Nothing of it was stored. */
export class QuotaError extends PairError {
  override readonly name = 'QuotaError';
}

/** One line per message, each led by its property. */
export function describeErrors(errors: FieldErrors): string[] {
  return Object.entries(errors).flatMap(([property, messages]) =>
    messages.map((message) => (property ? `${property}: ${message}` : message)),
  );
}

/** The text of whatever was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A short account of a value, for error messages. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (Array.isArray(value))
    return `[${value
      .slice(0, 5)
      .map((item) => (Array.isArray(item) ? '…' : describeValue(item)))
      .join(', ')}]`;
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? 'an invalid Date' : 'a Date';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** Returns `value`, or throws if it is not a whole number of at least `min`. */
export function wholeNumber(what: string, value: number, min = 0): number {
  if (Number.isSafeInteger(value) && value >= min) return value;
  throw new PairError(
    'INVALID_ARGUMENT',
    `${what} must be a whole number from ${min}, but is ${describeValue(value)}.`,
  );
}
