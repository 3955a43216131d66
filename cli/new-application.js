import { existsSync, writeFileSync } from 'node:fs';
import { basename, join, relative, resolve } from 'node:path';
import { createFiles, readJson, readTemplate } from './files.js';

const own = readJson(new URL('../package.json', import.meta.url));

/** The new application gets pair-spa from where this folder got it: a registry, a tarball or a git URL. */
function sourceFor(folder) {
  const { dependencies, devDependencies } = readJson('package.json');
  const source = dependencies?.[own.name] ?? devDependencies?.[own.name] ?? `^${own.version}`;
  if (!source.startsWith('file:')) return source;
  return `file:${relative(folder, source.slice('file:'.length)).replaceAll('\\', '/')}`;
}

export function newApplication(folder) {
  const name =
    basename(resolve(folder))
      .toLowerCase()
      .replace(/[^a-z\d]+/g, '-')
      .replace(/^-|-$/g, '') || 'app';
  const manifestPath = join(folder, 'package.json');
  const existing = readJson(manifestPath);
  const manifest = {
    name,
    private: true,
    ...existing,
    type: 'module',
    scripts: { start: 'vite', build: 'tsc && vite build', preview: 'vite preview', ...existing.scripts },
    dependencies: { [own.name]: sourceFor(folder), ...existing.dependencies },
    devDependencies: {
      typescript: own.devDependencies.typescript,
      vite: own.devDependencies.vite,
      ...existing.devDependencies,
    },
  };

  const files = new Map(
    [...readTemplate('application')].map(([path, text]) => [
      join(folder, path),
      text.replaceAll('sample-name', name),
    ]),
  );
  // npm leaves this file out of packages, so it cannot be part of the template.
  if (!existsSync(join(folder, '.gitignore'))) files.set(join(folder, '.gitignore'), 'node_modules\ndist\n');
  createFiles(files);
  writeFileSync(manifestPath, `${JSON.stringify(manifest, null, 2)}\n`);

  const steps = [
    resolve(folder) !== resolve() && `cd ${/\s/.test(folder) ? `"${folder}"` : folder}`,
    'npm install',
    'npm start',
  ];
  return `Created ${name}. Next:\n\n  ${steps.filter(Boolean).join('\n  ')}`;
}
