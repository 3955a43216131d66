import { filterRows } from '../../query/evaluate.js';
import { identify } from '../../schema/keys.js';
import type { PropertyCondition } from './dialect.js';
import type { Endpoint, Page } from './endpoint.js';
import type { Params } from './http.js';
import type { ReadOptions } from './paging.js';

type ReadFirstRow = (params: Params, options: ReadOptions) => Promise<Page>;

/** No record holds it. */
const NONSENSE = 'zqxjkvw';

/**
 * Finds out whether a server applies a filter, a search or a sort.
 * Only proof is remembered: data that cannot tell today may tell tomorrow.
 */
export class Probes {
  readonly #endpoint: Endpoint;
  readonly #readFirstRow: ReadFirstRow;
  /** By property, whether its filter is applied. */
  readonly #filters = new Map<string, boolean>();
  readonly #provenSorts = new Set<string>();
  #searches: boolean | undefined;

  constructor(endpoint: Endpoint, readFirstRow: ReadFirstRow) {
    this.#endpoint = endpoint;
    this.#readFirstRow = readFirstRow;
  }

  isIgnored(property: string): boolean {
    return this.#filters.get(property) === false;
  }

  noteIgnored(property: string): void {
    if (!this.#filters.has(property)) this.#filters.set(property, false);
  }

  noteSorted(property: string): void {
    this.#provenSorts.add(property);
  }

  /** A filter is applied if it leaves rows out. A declared one is believed until it is seen not to. The table has rows. */
  async filters(condition: PropertyCondition, options: ReadOptions): Promise<boolean> {
    const { schema, dialect, resource } = this.#endpoint;
    const { property } = condition;
    let all: Page | undefined;

    for (const trial of [
      { op: 'null', property } as const,
      { op: 'notNull', property } as const,
      condition,
    ]) {
      const filter = !this.#filters.has(property) && dialect.filter(trial, schema.property(property));
      if (!filter) continue;
      const { rows, total } = await this.#readFirstRow(filter.params, options);
      if (total > 0) all ??= await this.#readFirstRow([], options);
      const shown = rows.filter((row) => property in row);
      const isBroken = filterRows(schema, shown, [trial]).length < shown.length;
      if (!isBroken && (total === 0 || total < all!.total)) this.#filters.set(property, true);
      else if (isBroken && total === all!.total) this.#filters.set(property, false);
    }
    return this.#filters.get(property) ?? resource.filterable !== undefined;
  }

  /** A search is applied if it can find nothing. The table has rows. */
  async searches(options: ReadOptions): Promise<boolean> {
    const params = this.#endpoint.dialect.search?.(NONSENSE);
    return (this.#searches ??= !params || (await this.#readFirstRow(params, options)).total === 0);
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
