// Many-to-many relations whose link model holds nothing that a user must give.
import type { AnyRecord, Key, Property, Query } from '../index.js';
import { Admin, isAudit } from './admin.js';

export interface AdminLink {
  name: string;
  label: string;
  far: Admin;
  /** The link model, and its references to this side and to the far one. */
  through: Admin;
  near: Property;
  other: Property;
}

export function linksOf(admin: Admin): AdminLink[] {
  return admin.model
    .getLinks()
    .filter(({ through }) => through.schema.properties.every((one) => one.settings.primary || isAudit(one)))
    .map(({ name, model, through, near, other }) => ({
      name,
      label: admin.labelOf(near.reachedAs(name)),
      far: Admin.of(model),
      through: Admin.of(through),
      near,
      other,
    }))
    .filter(({ far, through }) => far.can('list') && through.can('list'));
}

export const mayChangeLinks = (admin: Admin, { through }: AdminLink, record?: AnyRecord): boolean =>
  admin.can('edit', record) && through.can('create') && through.can('delete');

/** The records on the far side that are linked to this key. */
export function linkedTo({ far, through, near, other }: AdminLink, key: Key): Query<AnyRecord> {
  const link = { property: far.schema.key[0]!.name, table: through.schema.table, column: other.name };
  return far
    .query()
    .whereAll([{ op: 'has', ...link, where: [{ op: '=', property: near.name, value: key }] }]);
}
