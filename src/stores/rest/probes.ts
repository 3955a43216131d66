import { filterRows } from '../../query/evaluate.js';
import { identify } from '../../schema/keys.js';
import type { PropertyCondition } from './dialect.js';
import type { Endpoint, Page } from './endpoint.js';
import type { Params } from './http.js';
import type { ReadOptions } from './paging.js';

type ReadFirstRow = (params: Params, options: ReadOptions) => Promise<Page>;

/**
 * Finds out whether a server applies a filter or a sort, where the application has not said.
 * Only proof is remembered: data that cannot tell today may tell tomorrow.
 */
export class Probes {
  readonly #endpoint: Endpoint;
  readonly #readFirstRow: ReadFirstRow;
  readonly #provenFilters = new Set<string>();
  readonly #provenSorts = new Set<string>();

  constructor(endpoint: Endpoint, readFirstRow: ReadFirstRow) {
    this.#endpoint = endpoint;
    this.#readFirstRow = readFirstRow;
  }

  /** A filter is applied if it leaves rows out. */
  async filters(condition: PropertyCondition, options: ReadOptions): Promise<boolean> {
    const { schema, dialect, resource } = this.#endpoint;
    const { property } = condition;
    if (resource.filterable) return resource.filterable.includes(property);
    if (this.#provenFilters.has(property)) return true;

    const all = await this.#readFirstRow([], options);
    for (const trial of [{ op: 'null', property } as const, condition]) {
      const filter = dialect.filter(trial, schema.property(property));
      if (!filter) continue;
      const { rows, total } = await this.#readFirstRow(filter.params, options);
      const shown = rows.filter((row) => property in row);
      if (total < all.total && filterRows(schema, shown, [trial]).length === shown.length) {
        this.#provenFilters.add(property);
        return true;
      }
    }
    return false;
  }

  /** A sort is applied if its two directions start with different rows. */
  async sorts(property: string, options: ReadOptions): Promise<boolean> {
    const { schema, dialect, resource } = this.#endpoint;
    if (!dialect.canSort(schema.property(property)) || property in this.#endpoint.absentValues) return false;
    if (resource.sortable) return resource.sortable.includes(property);
    if (this.#provenSorts.has(property)) return true;

    const [lowest, highest] = await Promise.all(
      (['asc', 'desc'] as const).map((direction) =>
        this.#readFirstRow(dialect.sort([{ property, direction }]), options),
      ),
    );
    const firstKey = ({ rows }: Page): string => identify(rows.map((row) => schema.keyOf(row)));
    if (lowest!.total === highest!.total && firstKey(lowest!) !== firstKey(highest!))
      this.#provenSorts.add(property);
    return this.#provenSorts.has(property);
  }
}
