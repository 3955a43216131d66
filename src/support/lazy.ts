import { PairError, messageOf } from './errors.js';
import { Translator } from './translator.js';

/** Waits for code that is loaded on first use. A failure names it. */
export async function loadPart<T>(name: string, load: () => Promise<T>): Promise<T> {
  try {
    return await load();
  } catch (cause) {
    const message = Translator.do('MODULE_LOAD_FAILED', [name, messageOf(cause)]);
    throw new PairError('MODULE_LOAD_FAILED', message, { cause });
  }
}
