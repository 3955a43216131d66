import type { Property } from '../../index.js';
import { fold } from '../../support/collation.js';
import type { Admin } from '../admin.js';

/** Without case, accents, spaces or signs. */
export const plain = (name: string): string => fold(name).replace(/[^\p{L}\p{N}]/gu, '');

/** A key is read even where it cannot be edited, since it says which record is meant. */
export const importable = (admin: Admin): Property[] =>
  admin.schema.properties.filter(
    (property) =>
      property.type.name !== 'file' && (property.settings.primary || admin.accessTo(property) === 'edit'),
  );

/** The property for each heading. A closer match wins, and each property takes one column. */
export function guessMapping(admin: Admin, headings: readonly string[]): (string | null)[] {
  const table = plain(admin.schema.table);
  // `CategoryName`, in `categories`.
  const followsTable = (heading: string, name: string): boolean => {
    const prefix = heading.slice(0, -name.length);
    return (
      heading.endsWith(name) &&
      prefix.length >= Math.max(3, table.length - 3) &&
      table.startsWith(prefix.slice(0, -1))
    );
  };
  const tests: ((heading: string, property: Property) => boolean)[] = [
    (heading, { name }) => heading === plain(name),
    (heading, property) =>
      [admin.labelOf(property), property.label, property.shortName].some((name) => heading === plain(name)),
    (heading, { name }) => followsTable(heading, plain(name)),
    (heading, { settings, shortName }) =>
      Boolean(settings.reference) &&
      ['id', 'name', 'code'].some((ending) => heading === plain(shortName) + ending),
  ];

  const properties = importable(admin);
  const mapping: (string | null)[] = headings.map(() => null);
  for (const test of tests) {
    for (const [index, heading] of headings.map(plain).entries()) {
      if (heading)
        mapping[index] ??=
          properties.find((property) => !mapping.includes(property.name) && test(heading, property))?.name ??
          null;
    }
  }
  return mapping;
}
