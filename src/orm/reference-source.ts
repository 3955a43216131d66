import type { ReferenceSource } from '../forms/controls/reference.js';
import type { Suggestion } from '../forms/controls/suggestion-list.js';
import type { Key } from '../schema/declarations.js';
import { findRecord } from './loading.js';
import type { AnyRecord, ModelClass } from './model-types.js';
import { Query } from './query.js';
import { labelProperty } from './record-html.js';

const SUGGESTIONS = 20;

/** Lets a reference picker search a model by its label and its key. `barred` gives the keys to leave out. */
export function referenceSource(model: ModelClass, barred?: () => Promise<Key[]>): ReferenceSource {
  const { schema } = model;
  const label = labelProperty(schema) ?? schema.key[0]!;
  const searched = [label, ...schema.key]
    .filter(({ type }) => type.name !== 'datetime')
    .map(({ name }) => name);
  const toSuggestion = (record: AnyRecord): Suggestion => ({
    value: record.getId() as string | number,
    text: record.getLabel(),
  });

  return {
    async search(text) {
      const query = new Query(model);
      if (barred) query.whereNotIn(schema.key[0]!.name, await barred());
      const matches = await query.search(text, searched).orderBy(label.name).limit(SUGGESTIONS).get();
      return matches.map(toSuggestion);
    },
    labelOf: async (key) => (await findRecord(model, key))?.getLabel() ?? null,
    parseKey: (text) => schema.parseKey(text),
  };
}
