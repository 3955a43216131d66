// What a list's URL says: `module/default/order-N/page-N?search=…&filter[name]=…&perPage=…&columns=…`.
import {
  type AnyRecord,
  Application,
  type Condition,
  ForbiddenError,
  type ParamValue,
  PairError,
  type Property,
  type Query,
  type Route,
  Router,
} from '../../index.js';
import { describeValue } from '../../support/errors.js';
import { isPlainObject } from '../../support/objects.js';
import type { Admin } from '../admin.js';
import type { Column, CustomFilter } from '../options.js';
import { text } from '../screen.js';

export const MAX_PER_PAGE = 500;

/** A plain `filter[name]=x` is `{ is: 'x' }`. `empty` is `yes` or `no`. */
export type FilterValue = { is?: string; from?: string; to?: string; empty?: string };
export type ListFilter = Property | CustomFilter;

export const isCustom = (filter: ListFilter): filter is CustomFilter => 'apply' in filter;
const isTextual = ({ settings }: Property): boolean =>
  ['string', 'text', 'uuid'].includes(settings.type?.name ?? '');

export function filtersOf(admin: Admin): ListFilter[] {
  const visible = admin.visible();
  const given = admin.options.filters?.map((filter) =>
    typeof filter === 'string' ? admin.schema.property(filter) : filter,
  );
  const standard = visible.filter(
    ({ type, settings }) => !['json', 'file'].includes(type.name) && !settings.autoIncrement,
  );
  return given?.filter((filter) => isCustom(filter) || visible.includes(filter)) ?? standard;
}

function conditionsOf(declared: Property, { is, from, to, empty }: FilterValue): Condition[] {
  const { name: property, type } = declared;
  const compare = (op: '=' | '>=' | '<=', given: string): Condition => {
    const value = declared.serialize(declared.parse(given));
    const isDay = type.name === 'datetime' && given.length === 10;
    return isDay ? { op, property, value: given, part: 'date' } : { op, property, value };
  };
  const equals = (value: string): Condition => {
    if (isTextual(declared)) return { op: 'search', properties: [property], value };
    return declared.isList ? { op: 'contains', property, value } : compare('=', value);
  };

  const conditions = [
    is && equals(is),
    from && compare('>=', from),
    to && compare('<=', to),
    empty && { op: empty === 'yes' ? 'null' : 'notNull', property },
  ];
  return conditions.filter(Boolean) as Condition[];
}

export class ListState {
  readonly search: string;
  readonly perPage: number;
  readonly columns: Column[];
  /** By name. */
  readonly filters = new Map<string, FilterValue>();
  readonly #admin: Admin;
  readonly #route: Route;

  constructor(admin: Admin, route: Route) {
    this.#admin = admin;
    this.#route = route;
    this.search = route.get('search') ?? '';

    const sizes = [
      route.get('perPage'),
      admin.recall('perPage'),
      admin.options.perPage,
      Application.getInstance().config.perPage,
    ];
    this.perPage = Math.min(
      sizes.map(Number).find((size) => Number.isInteger(size) && size > 0) ?? 20,
      MAX_PER_PAGE,
    );

    const { all, initial } = admin.columns();
    const named = (names: unknown): Column[] =>
      all.filter(({ name }) => typeof names === 'string' && names.split(',').includes(name));
    this.columns =
      [route.get('columns'), admin.recall('columns')].map(named).find((columns) => columns.length > 0) ??
      named(initial.join());

    const { filter } = route.params;
    for (const [name, given] of Object.entries(isPlainObject(filter) ? filter : {})) {
      const parts = Object.entries(typeof given === 'string' ? { is: given } : given).filter(
        ([, part]) => part !== '',
      );
      if (parts.length > 0) this.filters.set(name, Object.fromEntries(parts));
    }
  }

  get isNarrowed(): boolean {
    return this.search !== '' || this.filters.size > 0;
  }

  /** The ascending `order-N` of a column; the next number is the descending one. Null if it cannot be sorted. */
  orderOf({ name, sortBy = name }: Column): number | null {
    const { schema } = this.#admin;
    const property = schema.find(sortBy);
    // By its key, a reference would look unsorted.
    const isSortable = property && 'rank' in property.type && !property.settings.reference;
    return isSortable ? schema.properties.indexOf(property) * 2 + 1 : null;
  }

  /** The matching records, in order. A filter that makes no sense throws. */
  query(): Query<AnyRecord> {
    const admin = this.#admin;
    const { schema, options } = admin;
    const query = admin.query().search(this.search, admin.searched);
    const visible = admin.visible();

    for (const [name, value] of this.filters) {
      const custom = filtersOf(admin).find((filter) => filter.name === name && isCustom(filter)) as
        CustomFilter | undefined;
      const isWellFormed = Object.entries(value).every(
        ([part, given]) => typeof given === 'string' && /^(?:is|from|to|empty)$/.test(part),
      );
      if (!isWellFormed || (custom && !Object.hasOwn(custom.options, value.is ?? ''))) {
        throw new PairError('INVALID_QUERY', text('BAD_FILTER', describeValue(name)));
      }
      if (!custom && !visible.includes(schema.property(name)))
        throw new ForbiddenError(text('ACCESS_DENIED_TEXT'));

      // On a query of its own, so that an `orWhere` in it cannot escape the other conditions.
      const own = admin.model.query();
      custom?.apply(own, value.is!);
      query.whereAll(custom ? own.getConditions() : conditionsOf(schema.property(name), value));
    }

    const order = this.#route.order ?? 0;
    const chosen = visible.find(
      (property) => schema.properties.indexOf(property) === Math.ceil(order / 2) - 1,
    );
    if (chosen && this.orderOf(chosen))
      return query.reorder().orderBy(chosen.name, order % 2 ? 'asc' : 'desc');
    const standard = options.sort ?? (schema.autoKey ? { [schema.autoKey.name]: 'desc' as const } : {});
    for (const [name, direction] of Object.entries(standard)) query.orderBy(name, direction);
    return query;
  }

  /** The URL with other parameters, from its first page. */
  urlWith(changes: Readonly<Record<string, ParamValue | null>>): string {
    const route = Router.getInstance().parse(this.#route.getPageUrl(null));
    for (const [name, value] of Object.entries(changes)) route.setParam(name, value || null);
    return route.getUrl();
  }
}
