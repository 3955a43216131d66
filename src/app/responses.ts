import {
  ConflictError,
  ForbiddenError,
  NotFoundError,
  PairError,
  ValidationError,
  messageOf,
} from '../support/errors.js';
import type { Navigation } from './navigation.js';

function statusOf(error: unknown): number {
  if (error instanceof ValidationError) return 400;
  if (error instanceof ForbiddenError) return 403;
  if (error instanceof NotFoundError) return 404;
  return error instanceof ConflictError ? 409 : 500;
}

/** The outcome of a navigation that draws no page. */
export function toResponse({ failure, redirection, result }: Navigation, loginUrl: string): Response {
  if (failure) {
    const { error } = failure;
    if (error instanceof Response) return error;
    const code = error instanceof PairError ? error.code : 'INTERNAL_SERVER_ERROR';
    const errors = error instanceof ValidationError ? error.errors : undefined;
    return Response.json({ code, error: messageOf(error), errors }, { status: statusOf(error) });
  }
  if (redirection?.url === loginUrl)
    return Response.json({ code: 'UNAUTHORIZED', error: 'Unauthorized' }, { status: 401 });
  if (redirection)
    return new Response(null, {
      status: 303,
      headers: { Location: encodeURI(redirection.url).replaceAll('%25', '%') },
    });
  if (result instanceof Response) return result;
  return result === undefined ? new Response(null, { status: 204 }) : Response.json(result);
}
