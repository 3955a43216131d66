// Installs the package as its users do, in empty folders outside the checkout.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { before, describe, it } from 'node:test';
import { pathToFileURL } from 'node:url';
import { scratchFolder, useBrowser } from '../harness/e2e.js';
import { serveFolder } from '../harness/static-host.js';

const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const TOOLS = `"vite@${devDependencies.vite}" "typescript@${devDependencies.typescript}"`;
const INSTALL = 'npm install --no-audit --no-fund --prefer-offline';

/** `npm test` leaves its own package's settings in the environment. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(?:package|lifecycle|config_local_prefix)|^NODE_TEST/.test(name),
  ),
);

function run(command, cwd) {
  const { status, stdout, stderr } = spawnSync(command, { cwd, env, shell: true, encoding: 'utf8' });
  assert.equal(status, 0, `${command}\n${stdout}${stderr}`);
  return stdout;
}

/** The working tree as a git repository, with nothing built or installed. */
function makeRepository() {
  const folder = scratchFolder();
  for (const name of readdirSync('.').filter((entry) => !['.git', '.cache', 'dist'].includes(entry)))
    cpSync(name, join(folder, name), {
      recursive: true,
      filter: (path) => basename(path) !== 'node_modules',
    });
  run(
    'git init --quiet && git add --all && git -c user.name=test -c user.email=test@example.com commit --quiet --message test',
    folder,
  );
  return `git+${pathToFileURL(folder).href}`;
}

function installInEmptyFolder(source) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  run(`${INSTALL} "${source}" ${TOOLS}`, folder);
  return folder;
}

describe('the package', () => {
  const newPage = useBrowser();
  let tarball;

  before(() => {
    const folder = scratchFolder();
    run(`npm pack --pack-destination "${folder}"`);
    tarball = join(folder, readdirSync(folder)[0]);
  });

  it('passes publint and arethetypeswrong, and holds only what users need', () => {
    run(`npx publint run "${tarball}" --strict`);
    run(`npx attw "${tarball}" --profile esm-only --exclude-entrypoints style.css`);
    const topNames = new Set(
      run(`tar -tzf "${tarball}"`)
        .trim()
        .split('\n')
        .map((path) => path.split('/')[1]),
    );
    assert.deepEqual(topNames, new Set(['LICENSE', 'README.md', 'cli', 'dist', 'package.json']));
  });

  for (const [name, makeSource] of Object.entries({
    'a tarball': () => tarball,
    'a git URL': makeRepository,
  })) {
    it(`installs from ${name}, and its example type-checks, builds and runs`, async (test) => {
      const folder = installInEmptyFolder(makeSource());
      cpSync('test/fixtures/shop', folder, { recursive: true });
      run('npx tsc --module preserve --moduleResolution bundler', folder);
      run('npx tsc --module nodenext --moduleResolution nodenext', folder);
      run('npx vite build', folder);
      assert.equal(run('node server.js', folder), '201 Ada\n');

      const page = await newPage();
      await page.goto(await serveFolder(test, join(folder, 'dist')));
      await page.click('a:text-is("New")');
      await page.getByLabel('Name').fill('Ada');
      await page.click('button:text-is("Save")');
      await page.waitForSelector('tbody >> text=Ada');
      await page.click('nav >> text=Orders');
      await page.waitForSelector('text=0 orders');
    });
  }

  it('creates an application and a module that build and run', async (test) => {
    const folder = installInEmptyFolder(tarball);
    run('npx --no pair-spa new shop', folder);
    const shop = join(folder, 'shop');
    run(`${INSTALL} && npx --no pair-spa module orderLines && npm run build`, shop);

    const page = await newPage();
    await page.goto(await serveFolder(test, join(shop, 'dist')));
    await page.waitForSelector('h1:text-is("Contacts")');
    await page.click('nav >> text=Order Lines');
    await page.click('a[href$="orderLines/edit"]');
    await page.getByLabel('Name').fill('First');
    await page.click('button:text-is("Save")');
    await page.click('tbody >> text=Delete');
    await page.click('.swal2-confirm');
    await page.waitForSelector('text=There is nothing to show.');
  });
});
