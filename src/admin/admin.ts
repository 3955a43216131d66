// One model with its options: what may be seen and done, and where its screens are.
import {
  type ActiveRecord,
  type AnyRecord,
  Application,
  type ModelClass,
  type User,
  PairError,
  type Property,
  type Query,
  type ReferenceSource,
  type RelationInfo,
  type Route,
  Router,
  type Row,
  type Schema,
  labelFor,
  translateLabel,
} from '../index.js';
import { own } from '../support/objects.js';
import type { AdminOptions, Column, FieldAccess, Permission } from './options.js';

export type AdminModel = ModelClass & Omit<typeof ActiveRecord, 'prototype' | 'define'>;

const FIRST_COLUMNS = 8;
const ROUTES = { list: 'default', create: 'new' };
const WIDE_TYPES = ['text', 'json', 'file'];

/** The admins of the running application, by module name. */
export const admins = new Map<string, Admin>();

export const valuesOf = (record: AnyRecord): Row => record as unknown as Row;
export const isSecret = (property: Property): boolean => property.isSecret;
export const isAudit = ({ name }: Property): boolean => /^(?:created|updated)(?:At|By)$/.test(name);

const policyUser = (): User | null => Application.getInstance().currentUser as User | null;

/** Without a user there is no server's word to foresee. */
export function policyAllows(model: ModelClass, action: Permission, record?: AnyRecord): boolean {
  const [user, policy] = [policyUser(), (model as AdminModel).declaredPolicy];
  if (!user || !policy?.can) return true;
  const isUseless = action === 'import' && !policyAllows(model, 'create') && !policyAllows(model, 'edit');
  return !isUseless && policy.can(action, { user, record });
}

/** `ordersSumTotal` gives `orders` and `total`, and `ordersCount` gives `orders`. */
export function tallyParts(name: string): [relation?: string, summed?: string] {
  const [, relation, summed] = /^(\w+?)(?:Count|Sum([A-Z]\w*))$/.exec(name) ?? [];
  return [relation, summed && summed[0]!.toLowerCase() + summed.slice(1)];
}

function urlAt(route: Route, record: AnyRecord | undefined): string {
  for (const [position, part] of [record?.getId() ?? []].flat().entries()) route.setParam(position, part);
  return route.getUrl();
}

export class Admin {
  readonly model: AdminModel;
  readonly schema: Schema;
  readonly options: AdminOptions;
  /** Null for a related model that has no screens. */
  readonly module: string | null;
  readonly #reached = new Map<string, Property>();
  #pins: [user: User | null, values: Row] | undefined;

  constructor(model: ModelClass, options: AdminOptions = {}, module: string | null = null) {
    this.model = model as AdminModel;
    this.schema = model.schema;
    this.options = options;
    this.module = module;
  }

  /** The admin of a related model, or a plain one if the application has none. */
  static of(model: ModelClass): Admin {
    return [...admins.values()].find(({ schema }) => schema === model.schema) ?? new Admin(model);
  }

  get title(): string {
    return translateLabel(this.options.title ?? labelFor(this.module ?? this.schema.table));
  }

  labelOf({ name, label }: Property): string {
    const given =
      own(this.options.labels as Record<string, string>, name) ?? (this.schema.find(name) && label);
    if (given) return translateLabel(given);
    const [admin, property] = this.ending(name);
    return property ? `${labelFor(name.split('.').at(-2)!)} › ${admin.labelOf(property)}` : labelFor(name);
  }

  /** A property, or what a path, a count such as `ordersCount` or a sum such as `ordersSumTotal` stands for. */
  property(name: string): Property {
    if (this.schema.find(name)) return this.schema.property(name);
    if (!this.#reached.has(name))
      this.#reached.set(name, this.withTallies(this.query(), [name]).column(name));
    return this.#reached.get(name)!;
  }

  /** Gives the query those of the counts and sums that it does not define itself. */
  withTallies(query: Query<AnyRecord>, names: readonly string[]): Query<AnyRecord> {
    for (const name of names) {
      const [relation, summed] = tallyParts(name);
      if (!relation || this.schema.find(name) || own(query.toJSON().tallies, name)) continue;
      if (summed) query.withSum(relation, summed);
      else query.withCount(relation);
    }
    return query;
  }

  /** Whether the user may see each step of a path, or what a count or a sum is of. */
  isOpen(name: string): boolean {
    const [first, ...rest] = name.split('.');
    const own = this.schema.properties.find(
      (property) => (rest.length > 0 ? property.shortName : property.name) === first,
    );
    if (own) return this.#isVisible(own) && (rest.length === 0 || this.parentAt(own).isOpen(rest.join('.')));
    const [tallied, summed] = tallyParts(name);
    const far =
      tallied && [...this.model.getRelations(), ...this.model.getLinks()].find((one) => one.name === tallied);
    const admin = far && Admin.of(far.model);
    return !admin || (admin.can('list') && (!summed || admin.isOpen(summed)));
  }

  /** What a name is searched and sorted by: for a reference, the paths of its parent's label. */
  shownBy(name: string): string[] {
    const { settings, shortName } = this.property(name);
    if (!settings.reference) return [name];
    const [admin, reference] = this.ending(name);
    const paths = admin
      .parentAt(reference!)
      .model.getLabelProperties()
      .map((label) => `${shortName}.${label.name}`);
    return paths.length > 0 ? paths : [name];
  }

  parentAt({ shortName }: Property): Admin {
    return Admin.of(this.relation(shortName).model);
  }

  /** For a picker of the records that the list may hold. */
  referenceSource(): ReferenceSource {
    return this.model.getReferenceSource((query) =>
      this.options.query?.(query, Application.getInstance().currentUser),
    );
  }

  can(action: Permission, record?: AnyRecord): boolean {
    const user = Application.getInstance().currentUser;
    if (this.module && user?.canAccess?.(this.module, own(ROUTES, action) ?? action) === false) return false;
    return policyAllows(this.model, action, record) && (this.options.can?.(action, { user, record }) ?? true);
  }

  accessTo(property: Property, record?: AnyRecord): FieldAccess {
    const { name } = property;
    const user = policyUser();
    const policy = user ? this.model.declaredPolicy : undefined;
    const offered = this.options.fieldAccess?.(name, { user, record });
    const allowed = policy?.fieldAccess?.(name, { user: user!, record });
    if (offered === 'none' || allowed === 'none' || !this.reaches(property)) return 'none';
    const isPinned = policy && Object.hasOwn(this.pinned, name) && !policy.handOver?.(user!);
    return offered === 'view' || allowed === 'view' || isPinned ? 'view' : 'edit';
  }

  /** Whether the policy lets the user write the property, whatever the admin offers. */
  serverTakes(name: string, record: AnyRecord): boolean {
    const user = policyUser();
    return ((user && this.model.declaredPolicy?.fieldAccess?.(name, { user, record })) ?? 'edit') === 'edit';
  }

  /** False for a reference to a model that the user may not list. */
  reaches(property: Property): boolean {
    return (
      !property.settings.reference ||
      !policyUser() ||
      policyAllows(this.relation(property.shortName).model, 'list')
    );
  }

  /** The values that the user's scope gives all of their rows. */
  get pinned(): Row {
    const user = policyUser();
    if (this.#pins?.[0] !== user) {
      const query = this.model.query();
      if (user) this.model.declaredPolicy?.scope?.(query, user);
      const pins = query
        .getConditions()
        .flatMap((one) =>
          one.op === '=' && !one.part && this.schema.find(one.property) ? [[one.property, one.value]] : [],
        );
      this.#pins = [user, Object.fromEntries(pins) as Row];
    }
    return this.#pins[1];
  }

  /** The properties whose values may be shown. */
  visible(record?: AnyRecord): Property[] {
    return this.schema.properties.filter((property) => this.#isVisible(property, record));
  }

  get searched(): string[] {
    const search = this.options.search ?? this.model.getStore().searchableIn?.(this.schema);
    const texts = this.visible().filter(
      ({ settings }) => ['string', 'text'].includes(settings.type?.name ?? '') && !settings.encrypted,
    );
    const isSearched = (name: string): boolean =>
      Boolean(name.includes('.') || this.schema.find(name) || (this.options.search && tallyParts(name)[0])) &&
      this.isOpen(name);
    return search?.filter(isSearched) ?? texts.map(({ name }) => name);
  }

  /** Every column on offer, and the names of those shown at first. */
  columns(): { all: Column[]; initial: string[] } {
    const visible = this.visible();
    const standard = visible
      .filter(
        (property) =>
          property.limits.accept?.startsWith('image/') ||
          (!WIDE_TYPES.includes(property.type.name) && !isAudit(property)),
      )
      .slice(0, FIRST_COLUMNS);
    const first = (this.options.columns ?? standard.map(({ name }) => name)).map((column) =>
      typeof column === 'string' ? { name: column } : column,
    );
    const initial = first.map(({ name }) => name);
    const others = visible.filter(({ name }) => !initial.includes(name)).map(({ name }) => ({ name }));
    return { all: [...first, ...others].filter(({ name }) => this.isOpen(name)), initial };
  }

  columnLabel({ name, label, render }: Column): string {
    const property = render || label ? this.schema.find(name) : this.property(name);
    return label === undefined && property ? this.labelOf(property) : translateLabel(label ?? labelFor(name));
  }

  /** The records that the list may hold, before the user's search and filters. */
  query(): Query<AnyRecord> {
    const query = this.model.query();
    this.options.query?.(query, Application.getInstance().currentUser);

    return query;
  }

  relation(name: string): RelationInfo {
    const relation = this.model.getRelations().find((one) => one.name === name);
    if (relation) return relation;
    throw new PairError('RELATION_NOT_FOUND', `${this.schema.table} has no relation "${name}".`);
  }

  /** The URL of an action, for a record if one is given. */
  url(action: string, record?: AnyRecord): string {
    return urlAt(this.#routeOf(action), record);
  }

  href(action: string, record?: AnyRecord): string {
    return Router.getInstance().href(this.url(action, record));
  }

  /** Where a link to the record leads, if the user may follow one. */
  showHref(record: AnyRecord): string | undefined {
    return this.linksTo('show')(record);
  }

  /** The same for any action, and for the rows of a table, which share the work on its route. */
  linksTo(action: 'show' | 'edit'): (record: AnyRecord) => string | undefined {
    const [router, route] = [Router.getInstance(), this.module && this.#routeOf(action)];
    return (record) => (route && this.can(action, record) ? router.href(urlAt(route, record)) : undefined);
  }

  /** The list as the user left it, with its search, filters, order and page. */
  get listUrl(): string {
    const app = Application.getInstance();
    const url = app.getState(this.#stateName('list')) ?? this.recall('list');
    return typeof url === 'string' ? url : this.url('default');
  }

  set listUrl(url: string) {
    // In memory too, since another tab may show another part of the list.
    Application.getInstance().setState(this.#stateName('list'), url);
    this.remember('list', url);
  }

  /** A setting of this user's for this module. It comes from localStorage: check its shape. */
  recall(name: string): unknown {
    return Application.getInstance().getPersistentState(this.#stateName(name));
  }

  remember(name: string, value: unknown): void {
    Application.getInstance().setPersistentState(this.#stateName(name), value);
  }

  /** The admin at the end of a path, and its property there. */
  ending(name: string): [Admin, Property | undefined] {
    const [first, ...rest] = name.split('.');
    const reference = rest.length > 0 && this.schema.references.find(({ shortName }) => shortName === first);
    return reference ? this.parentAt(reference).ending(rest.join('.')) : [this, this.schema.find(name)];
  }

  #isVisible(property: Property, record?: AnyRecord): boolean {
    return !isSecret(property) && this.accessTo(property, record) !== 'none';
  }

  #routeOf(action: string): Route {
    return Router.getInstance().parse(`${encodeURIComponent(this.module!)}/${action}`);
  }

  #stateName(name: string): string {
    return JSON.stringify([this.module, name, Application.getInstance().currentUser?.id]);
  }
}
