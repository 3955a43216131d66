// Clients, tabs, a network and a server, on the real sync code. A seed decides the order of every step.
import { ActiveRecord, MemoryStore, RestStore, field } from 'pair-spa';
import { CrudController } from 'pair-spa/api';
import { SyncedStore } from 'pair-spa/sync';

export const List = ActiveRecord.define('lists', {
  id: field.id(),
  a: field.string(),
  b: field.string(),
  code: field.integer().nullable().unique(),
});
export const Item = ActiveRecord.define('items', {
  id: field.id(),
  listId: field.references(() => List, { onDelete: 'cascade' }),
  a: field.string(),
  b: field.string(),
});
export const Pin = ActiveRecord.define('pins', {
  itemId: field.references(() => Item, { onDelete: 'cascade' }).primary(),
  slot: field.integer().primary(),
  a: field.string(),
  b: field.string(),
});
export const models = [List, Item, Pin];

const never = new Promise(() => {});
const quiet = () => new Promise((resolve) => setImmediate(resolve));

/** mulberry32 */
function randomFrom(seed) {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

export class World {
  /** The steps that could happen next: a transaction, a request's arrival, a reply's. */
  steps = [];
  isStormy = true;
  #afterRequest;

  constructor(seed, { isPair, dropsKeys, afterRequest }) {
    this.random = randomFrom(seed);
    this.isPair = isPair;
    this.dropsKeys = dropsKeys;
    this.#afterRequest = afterRequest;
    this.serverStore = new MemoryStore({ models });
    ActiveRecord.useStore(this.serverStore);
    this.api = new CrudController({ authorize: () => true });
    for (const model of models) {
      const names = model.schema.properties.map(({ name }) => name);
      this.api.crud(model.schema.table, model, {
        readModel: (record) => record.toJSON(),
        filterable: names,
        sortable: names,
        maxPerPage: 3,
      });
    }
  }

  pick(items) {
    return items[Math.floor(this.random() * items.length)];
  }

  chance(probability) {
    return this.isStormy && this.random() < probability;
  }

  async step() {
    const [run] = this.steps.splice(Math.floor(this.random() * this.steps.length), 1);
    await run?.();
    await quiet();
  }

  /** Runs steps until the work is done. */
  async finish(work) {
    let isDone = false;
    const watched = work.finally(() => (isDone = true));
    watched.catch(() => {});
    for (let count = 0; !isDone; count++) {
      if (count > 50_000) throw new Error(`The work never ends: ${this.steps.length} steps are due`);
      await this.step();
    }
    return watched;
  }

  async #serve({ url, method, headers, body }, client) {
    if (this.isPair && url.includes('/api/_'))
      return Response.json({ code: 'NOT_FOUND', action: '_' }, { status: 404 });
    const sent = new Headers(headers);
    if (this.dropsKeys) sent.delete('Idempotency-Key');
    const response = await this.api.handle(
      new Request(url, { method, headers: sent, body: body || undefined }),
    );
    if (this.isPair) response.headers.delete('Pair-Revision');
    if (method !== 'GET') await this.#afterRequest(client, response.status);
    return response;
  }

  async transmit(request, client, tab) {
    const message = {
      url: request.url,
      method: request.method,
      headers: request.headers,
      body: await request.text(),
    };
    return new Promise((resolve, reject) => {
      const later = (run) => this.steps.push(run);
      const answer = (response) =>
        later(() => tab.isAlive && (response ? resolve(response) : reject(new TypeError('No network'))));
      const failure = () => Response.json({ code: 'INTERNAL_SERVER_ERROR' }, { status: 500 });
      // A straggler arrives long after its sender has given up. Only idempotency keys can make that harmless.
      const straggle = () => later(() => (this.chance(0.95) ? straggle() : this.#serve(message, client)));

      if (!this.isPair && this.chance(0.08)) straggle();
      later(async () => {
        if (this.chance(0.06)) return answer(null);
        if (this.chance(0.04))
          return answer(
            this.pick([failure(), new Response('{}', { status: 429, headers: { 'Retry-After': '3600' } })]),
          );
        const response = await this.#serve(message, client);
        return answer(this.chance(0.1) ? this.pick([null, failure()]) : response);
      });
    });
  }
}

/** One browser: its databases and its lock outlive its tabs. */
export class Client {
  tabs = [];
  #world;
  #databases = new Map();
  #holder;
  #waiting = [];

  constructor(world, name) {
    this.#world = world;
    this.name = name;
  }

  openTab() {
    const world = this.#world;
    const tab = { isAlive: true };
    const platform = {
      open: (options) => this.#open(options, tab),
      exclusively: async (_name, work) => {
        await new Promise((granted) => {
          if (tab.isAlive) this.#waiting.push({ tab, granted });
          this.#grant();
        });
        return work().finally(() => this.#release(tab));
      },
    };
    const remote = new RestStore({
      baseUrl: 'http://server.test/api',
      retries: 0,
      fetch: (request) => (tab.isAlive ? world.transmit(request, this, tab) : never),
    });
    tab.store = new SyncedStore({ name: this.name, models, remote, autoSync: false, platform });
    this.tabs.push(tab);
    return tab;
  }

  /** Nothing that the tab was in the middle of goes any further. */
  crash(tab) {
    tab.isAlive = false;
    this.tabs.splice(this.tabs.indexOf(tab), 1);
    this.#waiting = this.#waiting.filter((waiter) => waiter.tab !== tab);
    this.#release(tab);
  }

  #release(tab) {
    if (this.#holder === tab) this.#holder = undefined;
    this.#grant();
  }

  #grant() {
    if (this.#holder || this.#waiting.length === 0) return;
    const { tab, granted } = this.#waiting.shift();
    this.#holder = tab;
    granted();
  }

  #open(options, tab) {
    if (!this.#databases.has(options.name)) this.#databases.set(options.name, new MemoryStore(options));
    const database = this.#databases.get(options.name);
    const change = (work) =>
      new Promise((resolve, reject) =>
        this.#world.steps.push(() => tab.isAlive && database.change(work).then(resolve, reject)),
      );
    return new Proxy(database, {
      get: (target, name) => (name === 'change' ? change : (target[name]?.bind?.(target) ?? target[name])),
    });
  }
}
