// One model with its options: what may be seen and done, and where its screens are.
import {
  type ActiveRecord,
  type AnyRecord,
  Application,
  type ModelClass,
  PairError,
  type Property,
  type Query,
  type RelationInfo,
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
const WIDE_TYPES = ['text', 'json', 'file'];

/** The admins of the running application, by module name. */
export const admins = new Map<string, Admin>();

export const valuesOf = (record: AnyRecord): Row => record as unknown as Row;
export const isSecret = (property: Property): boolean => property.isSecret;
export const isAudit = ({ name }: Property): boolean => /^(?:created|updated)(?:At|By)$/.test(name);

export class Admin {
  readonly model: AdminModel;
  readonly schema: Schema;
  readonly options: AdminOptions;
  /** Null for a related model that has no screens. */
  readonly module: string | null;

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
    return translateLabel(own(this.options.labels as Record<string, string>, name) ?? label);
  }

  can(action: Permission, record?: AnyRecord): boolean {
    const user = Application.getInstance().currentUser;
    const route = own({ list: 'default', create: 'new' }, action) ?? action;
    if (this.module && user?.canAccess?.(this.module, route) === false) return false;
    return this.options.can?.(action, { user, record }) ?? true;
  }

  accessTo({ name }: Property, record?: AnyRecord): FieldAccess {
    return (
      this.options.fieldAccess?.(name, { user: Application.getInstance().currentUser, record }) ?? 'edit'
    );
  }

  /** The properties whose values may be shown. */
  visible(record?: AnyRecord): Property[] {
    return this.schema.properties.filter(
      (property) => !isSecret(property) && this.accessTo(property, record) !== 'none',
    );
  }

  get searched(): string[] {
    const search = this.options.search ?? this.model.getStore().searchableIn?.(this.schema);
    const isSearched = ({ name, settings }: Property): boolean =>
      search?.includes(name) ?? ['string', 'text'].includes(settings.type?.name ?? '');
    return this.visible()
      .filter(isSearched)
      .map(({ name }) => name);
  }

  /** Every column on offer, and the names of those shown at first. */
  columns(): { all: Column[]; initial: string[] } {
    const visible = this.visible();
    const isAllowed = ({ name }: Column): boolean =>
      !this.schema.find(name) || visible.includes(this.schema.property(name));
    const standard = visible
      .filter((property) => !WIDE_TYPES.includes(property.type.name) && !isAudit(property))
      .slice(0, FIRST_COLUMNS);
    const first = (this.options.columns ?? standard.map(({ name }) => name)).map((column) =>
      typeof column === 'string' ? { name: column } : column,
    );
    const initial = first.map(({ name }) => name);
    const others = visible.filter(({ name }) => !initial.includes(name)).map(({ name }) => ({ name }));
    return { all: [...first, ...others].filter(isAllowed), initial };
  }

  columnLabel({ name, label }: Column): string {
    const property = this.schema.find(name);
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
    const route = Router.getInstance().parse(`${encodeURIComponent(this.module!)}/${action}`);
    for (const [position, part] of [record?.getId() ?? []].flat().entries()) route.setParam(position, part);
    return route.getUrl();
  }

  href(action: string, record?: AnyRecord): string {
    return Router.getInstance().href(this.url(action, record));
  }

  /** Where a link to the record leads, if the user may follow one. */
  showHref(record: AnyRecord): string | undefined {
    return this.module && this.can('show', record) ? this.href('show', record) : undefined;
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

  #stateName(name: string): string {
    return JSON.stringify([this.module, name, Application.getInstance().currentUser?.id]);
  }
}
