// One run: users write at random through a stormy network, then it clears, and the promises are checked.
import assert from 'node:assert/strict';
import { PairError } from 'pair-spa';
import { Client, Item, List, Pin, World, models } from './world.js';

const STORMY_STEPS = 600;
const FIELDS = ['a', 'b'];

const rowsOf = async (store, { schema }) => (await store.select(schema, {})).rows;
const dump = (store) => Promise.all(models.map((model) => rowsOf(store, model)));

/** Every value that is written is unique, so the server's rows tell which writes took effect, and how often. */
class Witness {
  /** By value: who wrote it, in what order, and the value that they saw in its place. */
  written = new Map();
  applied = new Map();
  /** The values that their own writer went on to delete, knowing them. */
  deleted = new Map();
  shown = new Set();
  /** The clients whose order of writes was interrupted by one that was set aside. */
  interrupted = new Set();
  /** Values of rows that were deleted or lost their unique value. On Pair, a lost create cannot then be recognised. */
  unmatchable = new Set();
  violations = [];
  #rows = new Map();
  #lastApplied = new Map();

  note(client, value, saw) {
    this.written.set(value, { client, saw, order: this.written.size });
  }

  /** Whether the writer of `value` knew of `old`, directly or through writes of their own that were merged. */
  #knew(value, old) {
    const { saw } = this.written.get(value) ?? {};
    return saw === old || this.shown.has(value) || (saw !== undefined && this.#knew(saw, old));
  }

  async afterRequest(world, client, status) {
    // On Pair a read finds the conflict, and it may dissolve before any user is asked.
    const hasSetAside = client.tabs.some(({ store }) => store.status.problems > 0);
    if (status >= 400 || (world.isPair && hasSetAside)) this.interrupted.add(client);
    const rows = new Map();
    for (const model of models) {
      for (const row of await rowsOf(world.serverStore, model))
        rows.set(`${model.schema.table} ${model.schema.keyOf(row)}`, row);
    }
    for (const [id, row] of rows) this.#checkWritten(this.#rows.get(id), row);

    // A request deletes one row. The rest are its cascade, which is compared a moment before and not atomically.
    const gone = [...this.#rows].filter(([id]) => !rows.has(id)).map(([, row]) => row);
    for (const old of gone.slice(0, 1).flatMap(({ a, b }) => [a, b])) {
      const wasKnown =
        this.shown.has(old) ||
        [...this.deleted.keys()].some((value) => value === old || this.#knew(value, old));
      if (!wasKnown) this.violations.push(`${old} was silently deleted`);
    }
    for (const { a, b } of gone) this.unmatchable.add(a).add(b);
    this.#rows = rows;
  }

  #checkWritten(old, row) {
    if (old && old.code !== row.code) this.unmatchable.add(old.a).add(old.b);
    const values = FIELDS.filter((name) => old?.[name] !== row[name]).map((name) => [row[name], old?.[name]]);
    for (const [value, replaced] of values) {
      this.applied.set(value, (this.applied.get(value) ?? 0) + 1);
      if (old && !this.#knew(value, replaced))
        this.violations.push(`${value} silently overwrote ${replaced}`);

      const { order, client } = this.written.get(value);
      if (this.shown.has(value) || this.interrupted.has(client) || this.applied.get(value) > 1) continue;
      if (order < (this.#lastApplied.get(client) ?? 0)) this.violations.push(`${value} came out of order`);
      this.#lastApplied.set(client, order);
    }
  }

  check({ isPair }) {
    const replaced = new Set(
      [...this.written.values()]
        .filter(({ client, saw }) => this.written.get(saw)?.client === client)
        .map(({ saw }) => saw),
    );
    for (const [value, { client }] of this.written) {
      const times = this.applied.get(value) ?? 0;
      const wasWithdrawn = times === 0 && (replaced.has(value) || this.deleted.get(value)?.has(client));
      const isExcused =
        this.shown.has(value) || wasWithdrawn || (isPair && times > 1 && this.unmatchable.has(value));
      if (times !== 1 && !isExcused) this.violations.push(`${value} was applied ${times} times`);
    }
    // On Pair, another's write can slip in between the comparison and one's own.
    assert.deepEqual(
      this.violations.filter((violation) => !(isPair && violation.includes('silently'))),
      [],
    );
  }
}

async function writeAtRandom(world, client, { store }, witness) {
  const model = world.pick([List, List, Item, Item, Pin]);
  const { schema } = model;
  const row = world.pick(await rowsOf(store, model));
  const fresh = () => `${client.name}${(client.count = (client.count ?? 0) + 1)}`;
  const kind = row ? world.pick(['insert', 'insert', 'update', 'update', 'update', 'delete']) : 'insert';

  if (kind === 'update') {
    const name = world.pick(FIELDS);
    const values = {
      [name]: fresh(),
      ...(model === List && world.random() < 0.3 && { code: world.pick([1, 2, 3, null]) }),
    };
    await store.write([{ type: 'update', schema, key: schema.keyOf(row), values, previous: row }]);
    return witness.note(client, values[name], row[name]);
  }
  if (kind === 'delete') {
    const before = (await dump(store)).flat();
    await store.write([
      { type: 'expect', schema, key: schema.keyOf(row), row },
      { type: 'delete', schema, key: schema.keyOf(row) },
    ]);
    const left = JSON.stringify(await dump(store));
    const gone = before.flatMap(({ a, b }) => [a, b]).filter((value) => !left.includes(`"${value}"`));
    for (const value of gone)
      witness.deleted.set(value, (witness.deleted.get(value) ?? new Set()).add(client));
    return undefined;
  }

  const parent = model === List ? {} : world.pick(await rowsOf(store, model === Item ? List : Item));
  if (!parent) return undefined;
  const own = {
    lists: { id: null, code: world.pick([1, 2, null, null]) },
    items: { id: null, listId: parent.id },
    pins: { itemId: parent.id, slot: world.pick([1, 2]) },
  };
  const values = { ...own[schema.table], a: fresh(), b: fresh() };
  await store.write([{ type: 'insert', schema, values }]);
  return FIELDS.forEach((name) => witness.note(client, values[name]));
}

async function decideAtRandom(world, client, { store }, witness) {
  const writes = await store.unsent();
  const write = world.pick(writes.filter(({ state }) => state !== 'waiting'));
  if (!write) return;
  const CHOICES = {
    conflict: [
      'mine',
      'theirs',
      ...(write.mine && write.theirs ? [{ fields: { a: 'mine', b: 'theirs', code: 'mine' } }] : []),
    ],
    rejected: world.isStormy ? ['retry', 'discard'] : ['discard'],
    uncertain:
      write.twins.length > 0
        ? [{ sameAs: models.find(({ schema }) => schema.table === write.table).schema.keyOf(write.twins[0]) }]
        : ['retry', 'discard'],
  };
  function see({ original, mine, theirs, state }) {
    const isWhole = !original || !mine || (state === 'conflict' && !theirs);
    for (const row of [mine, theirs].filter(Boolean)) {
      for (const name of FIELDS) if (isWhole || row[name] !== original[name]) witness.shown.add(row[name]);
    }
  }
  see(write);
  witness.interrupted.add(client);
  const decision = world.pick(CHOICES[write.state]);
  const hasDependants = (await store.countDependants(write)) > 0;
  await store.resolve(write, decision).catch(tolerate);

  // The user is told of the writes that go with one that is dropped.
  const left = new Set((await store.unsent()).map(({ id }) => id));
  if (hasDependants && ['discard', 'theirs'].includes(decision))
    writes.filter(({ id }) => !left.has(id)).forEach(see);
}

/** A user's own refusals, such as a duplicate or a record that has gone, are no fault. */
const tolerate = (error) =>
  error instanceof PairError && /DUPLICATE|BROKEN_REFERENCE|RECORD_/.test(error.code)
    ? undefined
    : Promise.reject(error);

export async function simulate(seed, { isPair = false, dropsKeys = false } = {}) {
  const witness = new Witness();
  const world = new World(seed, {
    isPair,
    dropsKeys,
    afterRequest: (client, status) => witness.afterRequest(world, client, status),
  });
  const clients = ['x', 'y', 'z'].map((name) => new Client(world, name));
  for (const client of [...clients, ...clients]) client.openTab();

  // A user's action is a few steps long, among the others'. It is finished before the next, so that it is known whether it was acknowledged.
  for (let count = 0; count < STORMY_STEPS; count++) {
    const client = world.pick(clients);
    const tab = world.pick(client.tabs);
    const roll = world.random();
    if (roll < 0.07) await world.finish(writeAtRandom(world, client, tab, witness).catch(tolerate));
    else if (roll < 0.09) await world.finish(decideAtRandom(world, client, tab, witness));
    else if (roll < 0.17 && !tab.isSyncing)
      tab.isSyncing = tab.store.sync().then(() => (tab.isSyncing = false));
    else if (roll > 0.992) {
      client.crash(tab);
      client.openTab();
    } else await world.step();
  }

  world.isStormy = false;
  while (world.steps.length > 0) await world.step();
  for (let round = 0, isSettled = false; !isSettled; round++) {
    assert.ok(round < 100, 'The outboxes never empty');
    const before = await dump(world.serverStore);
    isSettled = true;
    for (const client of clients) {
      const tab = world.pick(client.tabs);
      const { pending, problems, state, error } = await world.finish(tab.store.sync());
      assert.ok(state === 'idle' || state === 'syncing', error);
      if (pending + problems > 0) isSettled = false;
      await world.finish(decideAtRandom(world, client, tab, witness));
    }
    isSettled &&= JSON.stringify(before) === JSON.stringify(await dump(world.serverStore));
  }

  for (const tab of clients.flatMap(({ tabs }) => tabs))
    assert.deepEqual(await world.finish(dump(tab.store)), await dump(world.serverStore));
  witness.check({ isPair });
  return { written: witness.written.size, applied: witness.applied.size, shown: witness.shown.size };
}
