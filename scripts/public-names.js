// Reads the public names out of the built types: each export, and each member of its classes and interfaces.
// Run on its own, it adds the new ones to public-names.txt. It never removes one.
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseSync } from 'vite';

const LIST = 'public-names.txt';
const files = new Map();

function statementsOf(path) {
  if (!files.has(path)) files.set(path, parseSync(path, readFileSync(path, 'utf8')).program.body);
  return files.get(path);
}

/** The declarations of a name, as one file sees it. Those of other packages are not followed. */
function resolve(path, name) {
  return statementsOf(path).flatMap((statement) => {
    const specifier = statement.specifiers?.find(({ exported, local }) => (exported ?? local).name === name);
    if (specifier && statement.source?.value.startsWith('.')) {
      return resolve(
        join(dirname(path), statement.source.value.replace(/\.js$/, '.d.ts')),
        (specifier.imported ?? specifier.local).name,
      );
    }
    const declaration = statement.declaration ?? statement;
    return (declaration.declarations ?? [declaration])
      .filter(({ id }) => id?.name === name)
      .map((node) => ({ path, node }));
  });
}

function ownMembers({ node }) {
  const type = node.id.typeAnnotation?.typeAnnotation ?? node.typeAnnotation;
  const members = node.body?.body ?? type?.members ?? [];
  return members
    .filter(
      ({ key, kind, accessibility, computed }) =>
        key?.type === 'Identifier' && !computed && kind !== 'constructor' && accessibility !== 'private',
    )
    .map(({ key }) => key.name);
}

/** What is inherited from another export is listed there. */
function membersOf(declaration, exported) {
  const { path, node } = declaration;
  const bases = [node.superClass, ...(node.extends ?? []).map(({ expression }) => expression)].filter(
    (base) => base?.name && !exported.includes(base.name),
  );
  const inherited = bases
    .flatMap(({ name }) => resolve(path, name))
    .flatMap((base) => membersOf(base, exported));
  return [...ownMembers(declaration), ...inherited];
}

/** With `isWhole`, each export also has the members that it inherits from another. */
export function builtNames(isWhole = false) {
  const { name: packageName, exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  const names = Object.entries(exports).flatMap(([subpath, { types }]) => {
    const entry = packageName + subpath.slice(1);
    if (!types) return [entry];
    const exported = statementsOf(types).flatMap(({ specifiers = [] }) =>
      specifiers.flatMap((specifier) => specifier.exported?.name ?? []),
    );
    return exported.flatMap((name) => {
      const members = resolve(types, name).flatMap((declaration) =>
        membersOf(declaration, isWhole ? [] : exported),
      );
      return [`${entry} ${name}`, ...members.map((member) => `${entry} ${name}.${member}`)];
    });
  });
  return [...new Set(names)].sort((a, b) => (a < b ? -1 : 1));
}

export const listedNames = () => readFileSync(LIST, 'utf8').split('\n').filter(Boolean);

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const names = [...new Set([...listedNames(), ...builtNames()])].sort((a, b) => (a < b ? -1 : 1));
  writeFileSync(LIST, `${names.join('\n')}\n`);
}
