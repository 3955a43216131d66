import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, afterEach, before } from 'node:test';
import assert from 'node:assert/strict';
import { chromium } from 'playwright-core';
import { build, createServer, preview } from 'vite';
import { findBrowser } from '../../scripts/browser.js';

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'pair-spa-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A browser for the suite. Each `newPage()` has a fresh profile, and an uncaught error in it fails the test. */
export function useBrowser() {
  let browser;
  const uncaught = [];

  before(async () => {
    const { executablePath, args } = await findBrowser();
    browser = await chromium.launch({ executablePath, args });
  });
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    assert.deepEqual(uncaught.splice(0), []);
  });
  after(() => browser.close());

  return async function newPage(options) {
    const context = await browser.newContext({ locale: 'en-US', serviceWorkers: 'block', ...options });
    context.on('weberror', (failure) => uncaught.push(failure.error().message));
    return context.newPage();
  };
}

/** Builds the demo, minified as for production, and serves it on loopback. */
export function useDemo() {
  const demo = {
    origin: '',
    database: join(scratchFolder(), 'demo.db'),
    folder: scratchFolder(),
    isDown: false,
  };
  let server;
  before(async () => {
    process.env.DEMO_DATABASE = demo.database;
    const config = { logLevel: 'error', build: { outDir: demo.folder } };
    await build(config);
    // With `isDown`, nothing gets an answer: not the page, not its service worker.
    const cut = (request, _response, next) => (demo.isDown ? request.socket.destroy() : next());
    const network = {
      name: 'network',
      enforce: 'pre',
      configurePreviewServer: ({ middlewares }) => void middlewares.use(cut),
    };
    server = await preview({ ...config, plugins: [network], preview: { port: 0, host: '127.0.0.1' } });
    demo.origin = `http://127.0.0.1:${server.httpServer.address().port}`;
  });
  after(() => server.close());
  return demo;
}

const axeSource = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

export async function axeViolations(page, selector = 'html') {
  await page.evaluate(axeSource);
  const { violations } = await page.evaluate((root) => window.axe.run(root), selector);
  return violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html).join(' ')}`);
}

/** Serves the source, and opens pages in which the package is `window.pair`. */
export function useSource() {
  let server;
  before(async () => {
    server = await createServer({
      logLevel: 'error',
      cacheDir: scratchFolder(),
      server: { port: 0, hmr: false, watch: null },
    });
    await server.listen();
  });
  after(() => server.close());

  return async function load(page) {
    await page.goto(`http://127.0.0.1:${server.httpServer.address().port}/test/fixtures/blank.html`);
    await page.waitForFunction(() => window.pair);
    return page;
  };
}
