// Pair's `$_POST` is ambient. Here actions may overlap, so a call without a request finds the one that it can only mean.
import { PairError } from '../support/errors.js';
import type { FormControl } from './form-control.js';
import { type PageRequest, postsUnderWay } from './page-request.js';

/** Each test narrows the candidates, unless it would leave none. */
export function currentPost(...tests: ((request: PageRequest) => boolean)[]): PageRequest | undefined {
  let candidates = [...postsUnderWay];
  for (const test of tests) if (candidates.some(test)) candidates = candidates.filter(test);
  if (candidates.length < 2) return candidates[0];
  throw new PairError(
    'INVALID_ARGUMENT',
    'Two submissions are under way. Pass the request, as in isValid(this.request).',
  );
}

/** Controls that are on a page are judged by what they show, unless it is their form that was submitted. */
export function postFor(controls: readonly FormControl[]): PageRequest | undefined {
  const shown = controls.find(({ element }) => element)?.element;
  if (shown) return [...postsUnderWay].find(({ form }) => form && form === shown.form);
  return currentPost(
    (request) => controls.some(({ name }) => request.has(name)),
    ({ submitted }) => submitted.some(({ control }) => controls.some(({ scope }) => scope === control.scope)),
  );
}
