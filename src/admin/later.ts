import { Translator } from '../index.js';
import { loadPart } from '../support/lazy.js';

/** A part of the admin that loads on first use, together with the texts that such parts share. */
export async function later<T>(part: Promise<T>): Promise<T> {
  const [loaded, { screenStrings }] = await loadPart('admin', () =>
    Promise.all([part, import('./strings/screens.js')]),
  );
  Translator.getInstance().addDefaults(screenStrings);
  return loaded;
}
