import type { AnyRecord, ModelClass } from '../orm/model-types.js';
import { STATE } from '../orm/record-state.js';
import type { Row } from '../schema/declarations.js';
import type { Property } from '../schema/property.js';
import type { Schema } from '../schema/schema.js';
import { type ResourceFeatures, digest } from '../stores/rest/protocol.js';
import { roundTo } from '../support/decimals.js';
import { PairError } from '../support/errors.js';
import { isEqual } from '../support/objects.js';
import { refuse } from './refusals.js';
import type { ReadModel, ResourceSettings } from './resource-config.js';

/** What a read model gives, as learned from a made-up record. */
export interface PayloadShape {
  /** Undefined if the read model could not handle that record. */
  sample: Row | undefined;
  /** The properties that it passes on unchanged. */
  plain: string[];
}

export async function toPayload(readModel: ReadModel, record: unknown): Promise<Row> {
  return JSON.parse(JSON.stringify(await readModel(record as never))) as Row;
}

/** Made from the payload, so that it tells nothing of hidden fields. */
export const etagOf = (payload: Row): string => `"${digest(payload)}"`;

function sampleOf({ type, limits }: Property): unknown {
  const choice = limits.choices?.[0];
  const samples: Row = {
    integer: 1237,
    float: 12.375,
    decimal: roundTo(12.375, limits.scale ?? 0),
    boolean: true,
    date: '2001-02-03',
    datetime: new Date(981_173_106_789),
    enum: choice,
    set: [choice],
    csv: ['Sample'],
    json: {},
    file: null,
  };
  return type.name in samples ? samples[type.name] : 'Sample.Text@example.com';
}

/** One model under one slug. */
export class Resource {
  readonly slug: string;
  readonly model: ModelClass;
  readonly schema: Schema;
  readonly settings: ResourceSettings;
  readonly readModel: ReadModel;
  #shape: Promise<PayloadShape> | undefined;

  constructor(slug: string, model: ModelClass, settings: ResourceSettings) {
    const { readModel, resource, rules, filterable, sortable, searchable, totalled, defaultSort } = settings;
    if (!/^[a-z][\w-]*$/i.test(slug) || slug === 'auth') {
      throw new PairError(
        'INVALID_CONFIG',
        `"${slug}" cannot be a slug: use letters, digits, "_" and "-", and not "auth".`,
      );
    }
    if (typeof (readModel ?? resource) !== 'function') {
      throw new PairError(
        'INVALID_CONFIG',
        `The resource "${slug}" needs a readModel: a function from a record to what the API shows of it.`,
      );
    }
    const malformed = [rules.create, rules.update]
      .flatMap((set) => Object.entries(set ?? {}))
      .find(([, rule]) => rule != null && typeof rule !== 'string');
    if (malformed)
      throw new PairError(
        'INVALID_CONFIG',
        `The rule for ${slug}.${malformed[0]} must be a text such as 'required|max:60', or ''.`,
      );
    const ruled = Object.keys({ ...rules.create, ...rules.update });
    const sorted = defaultSort.split(',').map((name) => name.trim().replace(/^-/, ''));
    for (const name of [
      ...filterable,
      ...sortable,
      ...searchable,
      ...totalled,
      ...ruled,
      ...sorted.filter(Boolean),
    ])
      model.schema.property(name);

    this.slug = slug;
    this.model = model;
    this.schema = model.schema;
    this.settings = settings;
    this.readModel = readModel ?? ((record) => new resource!(record).toArray());
  }

  present(record: AnyRecord): Promise<Row> {
    return toPayload(this.readModel, record);
  }

  shape(): Promise<PayloadShape> {
    const learn = async (): Promise<PayloadShape> => {
      const { properties } = this.schema;
      const record = new this.model();
      record[STATE].load(
        Object.fromEntries(properties.map((property) => [property.name, sampleOf(property)])),
      );
      const sample = await this.present(record).catch(() => undefined);
      const plain = properties.filter((property) =>
        isEqual(sample?.[property.name], property.serialize(sampleOf(property))),
      );
      return { sample, plain: plain.map(({ name }) => name) };
    };
    return (this.#shape ??= learn());
  }

  async features(): Promise<ResourceFeatures> {
    const { filterable, sortable, searchable, totalled, maxPerPage } = this.settings;
    const { plain } = await this.shape();
    // Whoever can ask for a record by its key learns no more from a list of keys.
    const keys = this.schema.key.map(({ name }) => name);
    return {
      filterable: [...new Set([...keys, ...filterable])],
      sortable: [...new Set([...keys, ...sortable])],
      searchable: [...searchable],
      totalled: plain.filter((name) => totalled.includes(name)),
      maxPerPage,
      fields: plain,
    };
  }
}

export const resourceAt = (resources: readonly Resource[], slug: string | undefined): Resource =>
  resources.find((resource) => resource.slug === slug) ?? refuse('NOT_FOUND', { action: slug ?? 'default' });
