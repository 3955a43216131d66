import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, it } from 'node:test';

const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => join('docs', name)),
];
const textOf = (page) => readFileSync(page, 'utf8');

describe('the manual', () => {
  // A block that opens with `// name.ts` is that file. A page's other blocks make one program.
  it('has examples that compile against the built package', () => {
    const folder = '.cache/examples';
    rmSync(folder, { recursive: true, force: true });
    for (const page of pages) {
      for (const [, code] of textOf(page).matchAll(/^```ts\n(.*?)^```/gms)) {
        const file = join(folder, /^\/\/ ([\w/-]+\.ts)\n/.exec(code)?.[1] ?? `${basename(page)}.ts`);
        mkdirSync(dirname(file), { recursive: true });
        writeFileSync(file, code, { flag: 'a' });
      }
    }
    const compilerOptions = {
      strict: true,
      noEmit: true,
      target: 'es2022',
      module: 'preserve',
      types: ['vite/client', 'node'],
      skipLibCheck: true,
    };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    const { status, stdout } = spawnSync(`npx tsc --project ${folder}`, { shell: true, encoding: 'utf8' });
    assert.equal(status, 0, stdout);
  });

  it('links only to files and headings that exist', () => {
    const anchorsOf = (page) =>
      [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
    const broken = pages.flatMap((page) =>
      [...textOf(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)]
        .filter(([, path, anchor]) => {
          const target = path ? join(dirname(page), path) : page;
          return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
        })
        .map(([link]) => `${page}: ${link}`),
    );
    assert.deepEqual(broken, []);
  });
});
