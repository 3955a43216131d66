import { PairError, wholeNumber } from '../support/errors.js';
import { own } from '../support/objects.js';
import { type ApiErrorDefinition, ERRORS } from './error-registry.js';

type Extra = Readonly<Record<string, unknown>>;

const customErrors = new Map<string, ApiErrorDefinition>();

/** With no data, the status is 204. */
function jsonResponse(data: unknown, httpCode = 200): Response {
  return data == null || httpCode === 204
    ? new Response(null, { status: 204 })
    : Response.json(data, { status: httpCode });
}

/** `{ code, error, ...extra }`. A code that is not registered becomes `INTERNAL_SERVER_ERROR`. */
function errorResponse(errorCode: string, extra: Extra = {}): Response {
  const definition = customErrors.get(errorCode) ?? own(ERRORS, errorCode);
  if (!definition) return errorResponse('INTERNAL_SERVER_ERROR', extra);
  const identity = { code: errorCode, error: definition.message };
  const named = Object.entries(extra).filter(([name]) => !/^\d+$/.test(name) && !(name in identity));
  return Response.json({ ...identity, ...Object.fromEntries(named) }, { status: definition.httpCode });
}

function successResponse(message: string | null = null): Response {
  return Response.json(message === null ? {} : { message });
}

/** `{ data, meta }`. An empty list has a `lastPage` of 0. */
function paginatedResponse(data: Iterable<unknown>, page: number, perPage: number, total: number): Response {
  const lastPage = Math.ceil(total / wholeNumber('perPage', perPage, 1));
  return Response.json({ data: [...data], meta: { page, perPage, total, lastPage } });
}

/** Adds codes, or replaces built-in ones. */
function registerErrors(errors: Readonly<Record<string, ApiErrorDefinition>>): void {
  for (const [code, definition] of Object.entries(errors)) {
    const isError =
      Number.isInteger(definition?.httpCode) && definition.httpCode >= 400 && definition.httpCode <= 599;
    if (!isError || typeof definition.message !== 'string') {
      throw new PairError(
        'INVALID_ARGUMENT',
        `The error ${code} needs an httpCode from 400 to 599, and a message.`,
      );
    }
    customErrors.set(code, definition);
  }
}

/** Builds an API's responses. Nothing here ends the script: return the Response, or throw it. */
export const ApiResponse = {
  ERRORS,
  registerErrors,
  jsonResponse,
  errorResponse,
  successResponse,
  paginatedResponse,
  respond: jsonResponse,
  error: errorResponse,
  success: successResponse,
  paginated: paginatedResponse,
};
