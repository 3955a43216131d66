import type { Draft } from './draft.js';

/** The draft of each form element, which outlives the Form objects that are rendered into it. */
export const openDrafts = new WeakMap<HTMLFormElement, Draft>();
