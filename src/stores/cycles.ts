import type { Key, Row } from '../schema/declarations.js';
import type { Schema } from '../schema/schema.js';
import { ValidationError } from '../support/errors.js';
import { Translator } from '../support/translator.js';

/** Refuses values whose `acyclic` references lead back to their own record. */
export async function checkAcyclic(
  schema: Schema,
  key: Key,
  values: Row,
  read: (key: Key) => Promise<Row | null>,
  index: number,
): Promise<void> {
  for (const { name } of schema.references.filter(({ settings }) => settings.reference!.acyclic)) {
    // Rows from before the declaration may form a circle further up.
    const seen = new Set<unknown>();
    for (
      let above = values[name];
      above != null && !seen.has(above);
      above = (await read(above as Key))?.[name]
    ) {
      if (above === key)
        throw new ValidationError({ [name]: [Translator.do('CYCLE')] }, { code: 'CYCLE', index });
      seen.add(above);
    }
  }
}
