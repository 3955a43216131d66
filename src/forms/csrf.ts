import { PairError } from '../support/errors.js';
import { uuid } from '../support/uuid.js';
import { controlsIn } from './control-elements.js';
import { currentPost } from './current-post.js';
import type { PageRequest } from './page-request.js';
import { formText } from './strings.js';

export const TOKEN_NAME = 'csrf_token';

/** Submissions never leave the page, so the token lives as long as the page does. */
let token: string | undefined;

export function currentToken(): string {
  return (token ??= uuid());
}

const postWithToken = (): PageRequest | undefined => currentPost((request) => request.has(TOKEN_NAME));

export function checkToken(request: PageRequest | undefined = postWithToken()): boolean {
  return token !== undefined && Boolean(request?.isPost()) && request!.get(TOKEN_NAME) === token;
}

export function validateToken(request: PageRequest | undefined = postWithToken()): void {
  if (token === undefined) throw new PairError('CSRF_TOKEN_NOT_FOUND', formText('CSRF_TOKEN_INVALID'));
  if (!checkToken(request)) throw new PairError('CSRF_TOKEN_INVALID', formText('CSRF_TOKEN_INVALID'));

  token = uuid();
  // The form stays on the page if the save fails, and must be good for another try.
  for (const control of request?.form ? controlsIn(request.form) : []) {
    if (control.name === TOKEN_NAME) control.value(token);
  }
}
