import { PairError } from '../support/errors.js';
import type { Property } from './property.js';
import { Schema } from './schema.js';

/** A model class, as stores see it. */
export interface StoredModel {
  readonly schema: Schema;
}

export interface ChildReference {
  schema: Schema;
  reference: Property;
}

/** The models that one store holds, and the references among them. */
export class Catalog {
  readonly #schemas = new Map<string, Schema>();
  readonly #children = new Map<string, ChildReference[]>();

  constructor(models: readonly StoredModel[]) {
    if (
      !Array.isArray(models) ||
      !models.every((model: StoredModel | undefined) => model?.schema instanceof Schema)
    ) {
      throw new PairError(
        'INVALID_ARGUMENT',
        'A store needs `models`: a list of classes made by ActiveRecord.define().',
      );
    }
    for (const { schema } of models as readonly StoredModel[]) {
      if ((this.find(schema.table) ?? schema) !== schema) {
        throw new PairError('INVALID_MODEL', `Two models use the table ${schema.table}.`);
      }
      this.#schemas.set(schema.table, schema);
      schema.register();
    }
  }

  get schemas(): Schema[] {
    return [...this.#schemas.values()];
  }

  find(table: string): Schema | undefined {
    return this.#schemas.get(table);
  }

  /** The store's own declaration of a table. It throws if there is none. */
  require({ table }: Schema): Schema {
    const schema = this.find(table);
    if (schema) return schema;
    throw new PairError(
      'MODEL_NOT_IN_STORE',
      `This store does not hold ${table}. Add the model to the store's \`models\`.`,
    );
  }

  /** The references that point at a table. */
  childrenOf({ table }: Schema): ChildReference[] {
    let children = this.#children.get(table);
    if (!children) {
      children = this.schemas.flatMap((schema) =>
        schema.references
          .filter(({ parentTable }) => parentTable === table)
          .map((reference) => ({ schema, reference })),
      );
      this.#children.set(table, children);
    }
    return children;
  }
}
