import { existsSync, mkdirSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export class UsageError extends Error {}

/** A template's files, as texts by their paths inside it. */
export function readTemplate(name) {
  const folder = fileURLToPath(new URL(`templates/${name}`, import.meta.url));
  const paths = readdirSync(folder, { recursive: true }).filter((path) =>
    statSync(join(folder, path)).isFile(),
  );
  return new Map(paths.map((path) => [path, readFileSync(join(folder, path), 'utf8')]));
}

/** Writes all of the files or, if one of them exists, none. */
export function createFiles(files) {
  const taken = [...files.keys()].filter((path) => existsSync(path));
  if (taken.length > 0) throw new UsageError(`Nothing was written, because these exist: ${taken.join(', ')}`);
  for (const [path, text] of files) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
}

/** An empty object if there is no such file. */
export function readJson(path) {
  try {
    return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : {};
  } catch (error) {
    throw new UsageError(`${path} cannot be read: ${error.message}`);
  }
}
