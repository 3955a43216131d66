// What the server promises across deploys, restores, lost replies and users with different rights.
import assert from 'node:assert/strict';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, it } from 'node:test';
import fc from 'fast-check';
import Database from 'libsql';
import { ActiveRecord, ForbiddenError, field } from 'pair-spa';
import { BearerAuth, CrudController } from 'pair-spa/api';
import { SqliteStore } from 'pair-spa/sqlite';
import { scratchFolder } from '../harness/e2e.js';

const NEW = 9e15;
const folder = scratchFolder();
let file;
beforeEach(() => (file = join(folder, `${crypto.randomUUID()}.db`)));

/** One process. Several may share the file. */
function start({
  fields = { name: field.string().unique() },
  migrations,
  config,
  path = file,
  ...options
} = {}) {
  const Team = ActiveRecord.define('teams', { id: field.id(), ...fields });
  const Member = ActiveRecord.define('members', {
    id: field.id(),
    teamId: field.references(() => Team, { onDelete: 'cascade' }),
  });
  const database = new Database(path);
  const store = new SqliteStore({ models: [Team, Member], database, migrations });
  for (const model of [Team, Member]) model.useStore(store);
  const readModel = (record) => record.toJSON();
  const api = new CrudController({ authorize: () => ({ id: 7 }), ...options })
    .crud('teams', Team, { readModel, ...config })
    .crud('members', Member, { readModel });

  async function call(line, body, headers) {
    const [method, target] = line.split(' ');
    const response = await api.handle(
      new Request(`http://127.0.0.1/api/${target}`, {
        method,
        headers: { 'Content-Type': 'application/json', Prefer: 'handling=strict', ...headers },
        body: JSON.stringify(body),
      }),
    );
    const text = await response.text();
    return { status: response.status, headers: response.headers, body: text ? JSON.parse(text) : null };
  }
  const push = async (...parcels) => (await call('POST _push', { parcels, held: ['members'] })).body.results;
  const names = async () => (await call('GET teams')).body.data.map(({ name }) => name);
  return { api, call, push, names, database, Team };
}

const insert = (id, resource, key, values) => ({ id, type: 'insert', resource, key, values });
const outcomes = (results) => results.map(({ outcome }) => outcome);

describe('a push', () => {
  it('gives children their parent’s key, and applies each write once', async () => {
    const { push, call } = start();
    const parcels = [
      { writes: [insert('a', 'teams', NEW, { name: 'red' })] },
      { writes: [insert('b', 'members', NEW + 1, { teamId: NEW })], needs: [0] },
    ];
    await Promise.all([push(...parcels), push(...parcels)]);
    assert.deepEqual(outcomes(await push(...parcels)), ['applied', 'applied']);
    assert.deepEqual((await call('GET members')).body.data, [{ id: 1, teamId: 1 }]);
  });

  it('applies a parcel whole or not at all, and skips only what needs it', async () => {
    const { push, names } = start();
    const results = await push(
      {
        writes: [insert('a', 'teams', NEW, { name: 'red' }), insert('b', 'members', NEW + 1, { teamId: 99 })],
      },
      { writes: [insert('c', 'members', NEW + 2, { teamId: NEW })], needs: [0] },
      { writes: [insert('d', 'teams', NEW + 3, { name: 'blue' })] },
    );
    assert.deepEqual([outcomes(results), results[0].write], [['refused', 'skipped', 'applied'], 1]);
    assert.deepEqual(await names(), ['blue']);
  });

  it('stops at a guard, and at a child that the client has never seen', async () => {
    const { push, call, names } = start();
    await call('POST teams', { name: 'red' });
    await call('POST members', { teamId: 1 });
    const writes = [{ id: 'a', type: 'delete', resource: 'teams', key: 1 }];
    const guard = (resource, expected) => ({ resource, key: 1, expected, write: 0 });
    const theirs = { id: 1, name: 'red' };
    assert.deepEqual(await push({ writes, guards: [guard('teams', { name: 'blue' })] }), [
      { outcome: 'conflict', write: 0, guard: 0, theirs },
    ]);
    assert.deepEqual(await push({ writes }), [{ outcome: 'conflict', write: 0, theirs }]);
    await push({ writes, guards: [guard('members', { teamId: 1 })] });
    assert.deepEqual(await names(), []);
  });

  it('never applies a write that was withdrawn first', async () => {
    const { push, names } = start();
    const write = insert('a', 'teams', NEW, { name: 'red' });
    await push({ writes: [{ ...write, type: 'withdraw', values: undefined }] });
    assert.deepEqual([outcomes(await push({ writes: [write] })), await names()], [['skipped'], []]);
  });

  it('refuses a malformed body whole', async () => {
    const { call, names } = start();
    const good = { writes: [insert('a', 'teams', NEW, { name: 'red' })] };
    for (const bad of [null, { writes: [] }, good, { writes: [insert('b', 'teams', NEW, {})], needs: [1] }])
      assert.equal((await call('POST _push', { parcels: [good, bad] })).status, 400);
    assert.deepEqual(await names(), []);
  });
});

describe('a server that is deployed again', () => {
  const renamed = {
    fields: { title: field.string() },
    migrations: [{ name: 'title', table: 'teams', rename: { name: 'title' } }],
  };

  it('refuses a value that it has no field for, but for a new record’s null', async () => {
    const { call, names } = start();
    const { status, body } = await call('POST teams', { name: 'red', colour: 'red' });
    assert.deepEqual([status, body.reason, Object.keys(body.errors)], [400, 'UNKNOWN_FIELD', ['colour']]);
    assert.equal((await call('POST teams', { name: 'blue', colour: null })).status, 201);
    assert.deepEqual(await names(), ['blue']);
  });

  for (const [what, options] of Object.entries({
    migration: renamed,
    field: { fields: { name: field.string().unique(), size: field.integer().default(3) } },
  })) {
    it(`takes no write in an old process that is behind by a ${what}`, async () => {
      const old = start();
      await old.call('POST teams', { name: 'red' });
      const next = start(options);
      await next.call('GET teams');
      const { status, body } = await old.call('POST teams', { name: 'blue' });
      assert.deepEqual([status, body.code], [503, 'SERVER_OUTDATED']);
      assert.equal((await next.call('GET teams')).body.data.length, 1);
    });
  }

  it('refuses a request that was made for other migrations', async () => {
    const { call } = start(renamed);
    assert.deepEqual((await call('GET _features')).body.migrations, [
      { name: 'title', resources: ['teams'] },
    ]);
    const { status, body } = await call('POST teams', { title: 'red' }, { Prefer: 'migrations=other' });
    assert.deepEqual([status, body.code], [409, 'MIGRATIONS_DIFFER']);
  });

  it('knows a mark from before a copy of its file, and none from after', async () => {
    const first = start();
    const markOf = async ({ call }) =>
      (await call('GET teams', undefined, { Prefer: 'mark=none' })).headers.get('Pair-Mark');
    await markOf(first);
    await first.call('POST teams', { name: 'kept' });
    const before = await markOf(first);
    first.database.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    copyFileSync(file, `${file}.copy`);
    await first.call('POST teams', { name: 'lost' });
    const after = await markOf(first);

    const { call } = start({ path: `${file}.copy` });
    for (const name of ['stranger', 'another']) await call('POST teams', { name });
    const statusAt = async (mark) => (await call('GET teams', undefined, { Prefer: `mark=${mark}` })).status;
    assert.deepEqual([await statusAt(before), await statusAt(after)], [200, 410]);
    assert.equal((await call(`GET _changes?resources=teams&since=${after}`)).status, 410);
  });
});

describe('a server', () => {
  it('limits the body before `authorize` reads it', async () => {
    let pulled = 0;
    const { api } = start({
      maxBodyBytes: 1000,
      authorize: async (request) => Boolean(await request.text()),
    });
    const body = new ReadableStream({
      pull: (stream) => (++pulled < 1000 ? stream.enqueue(new Uint8Array(500)) : stream.close()),
    });
    const request = new Request('http://127.0.0.1/api/teams', { method: 'POST', body, duplex: 'half' });
    assert.equal((await api.handle(request)).status, 413);
    assert.ok(pulled < 10);
  });

  it('lets nothing be written under an empty set of rules', async () => {
    const { call, names } = start({ config: { rules: { update: {} } } });
    await call('POST teams', { name: 'red' });
    assert.equal((await call('PATCH teams/1', { name: 'blue' })).status, 400);
    await call('PATCH teams/1', { name: 'blue' }, { Prefer: '' });
    assert.deepEqual(await names(), ['red']);
  });

  it('does not cascade into a resource that the user may not touch', async () => {
    const authorize = ({ method, url }) => {
      if (method === 'DELETE' && url.includes('/members')) throw new ForbiddenError('No');
      return true;
    };
    const { call, push, names } = start({ authorize });
    for (const name of ['red', 'empty']) await call('POST teams', { name });
    await call('POST members', { teamId: 1 });
    const write = { type: 'delete', resource: 'teams', key: 1 };
    assert.deepEqual(
      [
        (await call('DELETE teams/1')).status,
        (await call('POST _batch', { operations: [write] })).status,
        (await push({ writes: [{ ...write, id: 'a', isForced: true }] }))[0].status,
        (await call('DELETE teams/2')).status,
      ],
      [403, 403, 403, 204],
    );
    assert.deepEqual(await names(), ['red']);
  });

  it('answers HEAD as GET, and marks every reply as its own', async () => {
    const { call } = start();
    await call('POST teams', { name: 'red' });
    const replies = [await call('HEAD teams/1'), await call('HEAD teams/2'), await call('HEAD nothing')];
    assert.deepEqual(
      replies.map(({ status, body, headers }) => [status, body, headers.get('Pair-Revision')]),
      [200, 404, 404].map((status) => [status, null, '2']),
    );
  });

  it('gives every string back as it was stored', async () => {
    const { call, Team } = start({ fields: { name: field.text().nullable() } });
    const unit = fc.constantFrom(
      '\0',
      '\ud800',
      '\udfff',
      '\ufffe',
      '\uffff',
      '\ufeff',
      '\ufffd',
      '0',
      'é',
      '😀',
    );
    for (const name of fc.sample(fc.string({ unit, minLength: 1 }), { seed: 1, numRuns: 60 })) {
      const { id } = (await call('POST teams', { name })).body;
      assert.equal((await call(`GET teams/${id}`)).body.name, name);
      assert.ok((await Team.where('name', name).get()).pluck('id').toArray().includes(id));
    }
  });
});

describe('a session', () => {
  async function signIn(options) {
    const auth = new BearerAuth({ verify: () => ({ id: 1 }), ...options });
    const { call } = start({ auth, authorize: auth.authorize });
    const { data } = (await call('POST auth/login', { email: 'a', password: 'b' })).body;
    return { call, tokens: data };
  }
  const bearer = (tokens) => ({ Authorization: `Bearer ${tokens.access_token}` });

  it('repeats a refresh whose reply was lost, until its tokens are used', async () => {
    const { call, tokens } = await signIn();
    const refresh = () => call('POST auth/refresh', { refresh_token: tokens.refresh_token });
    const [lost, repeated] = [(await refresh()).body.data, (await refresh()).body.data];
    assert.equal(repeated.refresh_token, lost.refresh_token);
    assert.equal((await call('GET teams', undefined, bearer(repeated))).status, 200);
    assert.equal((await refresh()).status, 401);
  });

  it('ends at logout even when the bearer has expired', async () => {
    const { call, tokens } = await signIn({ accessSeconds: 0 });
    await call('POST auth/logout', {}, bearer(tokens));
    assert.equal((await call('POST auth/refresh', { refresh_token: tokens.refresh_token })).status, 401);
  });
});
