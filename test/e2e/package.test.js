import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { describe, it } from 'node:test';
import { useBrowser } from '../harness/e2e.js';

async function listen(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return { server, port: server.address().port };
}

const STANDALONE_PAGE = {
  '/': '<!doctype html><link rel="stylesheet" href="/pair.css"><div id="app"></div><script type="module" src="/app.js"></script>',
  '/app.js': `
    import { Application, View, html } from '/pair.js';
    class Hello extends View {
      layout() {
        return html\`<button id="ask" @click=\${() => this.app.modal('Hello', 'No build step', 'info')}>Ask</button>\`;
      }
    }
    await Application.getInstance().configure({ mode: 'hash', modules: { hello: { views: { default: Hello } } } }).run();
  `,
};

describe('the package', () => {
  const newPage = useBrowser();

  it('has every entry point, with its types', () => {
    const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
    const files = Object.values(exports).flatMap((entry) =>
      typeof entry === 'string' ? entry : Object.values(entry),
    );
    assert.deepEqual(
      files.filter((file) => !existsSync(file)),
      [],
    );
  });

  it('has types that refuse wrong names and values', () => {
    const { status, stdout } = spawnSync('npx tsc --project test/types', { shell: true, encoding: 'utf8' });
    assert.equal(status, 0, stdout);
  });

  it('runs models and a headless application in Node', async () => {
    const { ActiveRecord, Application, Controller, MemoryStore, field } = await import('pair-spa');
    class Note extends ActiveRecord.define('notes', { id: field.id(), text: field.string() }) {}
    ActiveRecord.useStore(new MemoryStore({ models: [Note] }));
    class Jobs extends Controller {
      addAction() {
        return new Note({ text: this.router.get('text') }).store();
      }
    }
    const jobs = { controller: Jobs, routes: [{ path: '/note/:text', action: 'add' }] };
    await Application.getInstance().configure({ modules: { jobs } }).headless().navigate('jobs/note/hi');
    assert.deepEqual([Application.isCli(), (await Note.find(1)).text], [true, 'hi']);
  });

  it('runs standalone under a strict content security policy', async (test) => {
    const { server, port } = await listen(({ url }, response) => {
      const body =
        STANDALONE_PAGE[url] ??
        (existsSync(`dist/standalone${url}`) ? readFileSync(`dist/standalone${url}`) : '');
      const type = url === '/' ? 'text/html' : url.endsWith('.css') ? 'text/css' : 'text/javascript';
      response
        .writeHead(200, { 'Content-Type': type, 'Content-Security-Policy': "default-src 'self'" })
        .end(body);
    });
    test.after(() => server.close());

    const page = await newPage();
    const errors = [];
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    await page.goto(`http://127.0.0.1:${port}/`);
    await page.click('#ask');
    await page.waitForSelector('text=No build step');
    assert.deepEqual(
      [errors, await page.evaluate(() => Boolean(customElements.get('pair-form')))],
      [[], true],
    );
  });

  it('serves the demo with npm start on the port asked for', async (test) => {
    const { server, port } = await listen();
    server.close();
    const started = spawn(`npm start -- --port ${port} --strictPort`, {
      shell: true,
      detached: true,
      env: { ...process.env, NO_COLOR: '1' },
    });
    test.after(() => process.kill(-started.pid));
    await new Promise((resolve, reject) => {
      started.stdout.on('data', (output) => String(output).includes(`:${port}/`) && resolve());
      started.on('exit', () => reject(new Error('npm start ended')));
    });

    const page = await newPage();
    await page.goto(`http://127.0.0.1:${port}/orders`);
    await page.waitForSelector('text=of 137');
    await page.waitForSelector('.pair-logbar');
  });
});
