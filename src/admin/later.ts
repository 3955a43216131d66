import { PairError, Translator } from '../index.js';
import { messageOf } from '../support/errors.js';

/** A part of the admin that loads on first use, together with the texts that such parts share. */
export async function later<T>(part: Promise<T>): Promise<T> {
  try {
    const [loaded, { screenStrings }] = await Promise.all([part, import('./strings/screens.js')]);
    Translator.getInstance().addDefaults(screenStrings);
    return loaded;
  } catch (cause) {
    throw new PairError(
      'MODULE_LOAD_FAILED',
      Translator.do('MODULE_LOAD_FAILED', ['admin', messageOf(cause)]),
      { cause },
    );
  }
}
