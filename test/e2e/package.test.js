import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { describe, it } from 'node:test';
import { useBrowser } from '../harness/e2e.js';

async function listen() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  return { server, port: server.address().port };
}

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
