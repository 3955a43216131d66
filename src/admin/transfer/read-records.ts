import type { ModelClass } from '../../index.js';
import { Admin } from '../admin.js';
import { later } from '../later.js';
import type { ReadOptions, Reading } from './reading.js';

/** Reads a CSV or JSON file as the import screen does, without a store and without a page. */
export async function readRecords(
  model: ModelClass,
  file: Blob,
  options: ReadOptions = {},
): Promise<Reading> {
  const [{ openSheet }, { interpret }] = await later(
    Promise.all([import('./sheet.js'), import('./interpret.js')]),
  );
  const admin = new Admin(model);
  return interpret(admin, await openSheet(admin, file, options.encoding), options);
}
