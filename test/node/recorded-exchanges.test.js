// Our CrudController against what a real Pair server answered.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, it } from 'node:test';
import Database from 'libsql';
import { ActiveRecord, MemoryStore } from 'pair-spa';
import { ApiResponse, BearerAuth, CrudController } from 'pair-spa/api';
import { SqliteStore } from 'pair-spa/sqlite';
import { fillLab, labModels, serveLab } from '../harness/lab.js';

const fixture = (name) => JSON.parse(readFileSync(`test/fixtures/${name}.json`, 'utf8'));
const dataset = fixture('dataset');
const { exchanges } = fixture('rest-exchanges');

const refused =
  (field) =>
  ({ status, body }) =>
    assert.deepEqual([status, Object.keys(body.errors)], [400, [field]]);
const finds =
  (...ids) =>
  ({ body }) =>
    assert.deepEqual(
      body.data.map(({ id }) => id),
      ids,
    );
const holds =
  (values) =>
  ({ body }) =>
    assert.deepEqual(body, { ...body, ...values });
const hasStatus =
  (expected) =>
  ({ status }) =>
    assert.equal(status, expected);

/** Where we answer otherwise on purpose, and what we answer to the case's last request. */
const DEPARTURES = {
  // Pair answers 500, and we name the field.
  'POST explicit existing id without rules': refused('id'),
  'POST duplicate key': refused('email'),
  'POST duplicate key in development': refused('email'),
  'POST FK violation': refused('customerId'),
  'POST invalid enum': refused('tier'),
  'POST too long for column': refused('city'),
  'POST missing NOT NULL column without rules': refused('status'),
  'PATCH null on NOT NULL column without rules': refused('status'),
  'PATCH duplicate key': refused('email'),
  'PATCH FK violation': refused('customerId'),
  'datetime write unix milliseconds': refused('placedAt'),
  'datetime write unparsable': refused('placedAt'),
  'datetime write empty string on NOT NULL': refused('placedAt'),
  'DateTime object sent back, NOT NULL': refused('placedAt'),
  // Pair stores another day than the one meant.
  'datetime write compact digits': refused('placedAt'),
  'datetime write impossible day rolls over': refused('placedAt'),
  // Pair ignores the header.
  'Idempotency-Key is ignored': hasStatus(422),
  'If-Match is ignored': hasStatus(412),
  // Pair answers 405.
  HEAD: hasStatus(200),
  // Pair refuses the old refresh token at once, so that a lost reply ends the session.
  'refresh rotates both tokens': hasStatus(200),
  // MariaDB's doing: its collation, its dropping of offsets, and the precision of its columns.
  'search o does not match o-slash': finds(12),
  'search ss and sharp s': finds(8),
  'filter datetime >= ISO offset': finds(17, 18),
  'POST decimal with extra digits': holds({ total: 10.456 }),
  'DateTime passthrough after write with Z': holds({
    placedAt: { date: '2025-06-01 10:20:30.789000', timezone_type: 3, timezone: 'UTC' },
  }),
  // The server's own time zone plays no part.
  'Rome server read': holds({ placedAt: '2025-01-15T09:30:00+00:00' }),
  'Rome server passthrough': holds({
    placedAt: { date: '2025-01-15 09:30:00.000000', timezone_type: 3, timezone: 'UTC' },
  }),
  'Rome server write without zone': holds({ placedAt: '2025-06-01T10:20:30+00:00' }),
};

/** What we make of the first request of each case that shows a fault of Pair's. */
const QUIRKS = {
  'filter bool true': finds(1, 2, 4, 5, 6, 8, 10, 11, 12),
  'filter same property as array': hasStatus(400),
  'fields all unknown on list': holds({ data: [{}, {}] }),
  'fields all unknown on show': hasStatus(200),
  'show id with trailing text': hasStatus(404),
  'show id 0': hasStatus(404),
  'POST numeric-looking string against max': hasStatus(201),
  'POST query parameters fill ruled fields': holds({ city: null }),
  'POST bool as string false': holds({ active: false }),
  'PATCH null with rules.update': holds({ city: null }),
  'PATCH other id in body without rules': refused('id'),
  'PATCH unused id in body without rules': refused('id'),
  'PATCH csv item with comma, 0 and empty': refused('tags'),
  'PATCH json empty object': holds({ meta: {} }),
  'date write local midnight with offset': holds({ deliveryDate: '2025-06-01' }),
  'DateTime object sent back, nullable': refused('deliveryDate'),
  'login with expired bearer attached': hasStatus(200),
  'me without credentials': hasStatus(401),
  'refresh with expired bearer attached': hasStatus(200),
  'preflight with CorsMiddleware': hasStatus(204),
};

async function startServer(makeStore, variant = '') {
  const lab = labModels();
  const store = makeStore(Object.values(lab));
  ActiveRecord.useStore(store);
  await fillLab(lab, dataset);

  const verify = (email, password) => {
    const { id, username, name, surname } =
      dataset.auth.users.find((user) => user.email === email && user.password === password) ?? {};
    return id ? { id, username, email, name, surname } : null;
  };
  const auth = new BearerAuth({ verify, store });
  function authorize(request) {
    const session = request.headers.get('X-Pair-Session') ?? new URL(request.url).searchParams.get('sid');
    if (session === null) return auth.authorize(request);
    return session === 'valid-session' || ApiResponse.error('SESSION_NOT_FOUND');
  }
  const cors = variant.startsWith('cors') ? { origins: '*' } : undefined;
  const controller = serveLab(
    new CrudController({ authorize, auth, cors, rateLimit: { requests: 60, seconds: 60 } }),
    lab,
    dataset,
  );

  // The recordings name their tokens. Each name stands for one that is really issued.
  const tokens = {};
  for (const { userId, access, refresh, accessExpired, refreshExpired } of dataset.auth.tokens) {
    const issuer = new BearerAuth({
      verify,
      store,
      accessSeconds: accessExpired ? 0 : 900,
      refreshSeconds: refreshExpired ? 0 : 900,
    });
    const body = JSON.stringify(dataset.auth.users.find(({ id }) => id === userId));
    const login = new Request('http://lab.test/api/auth/login', {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body,
    });
    const { data } = await (await new CrudController({ authorize, auth: issuer }).handle(login)).json();
    Object.assign(tokens, { [access]: data.access_token, [refresh]: data.refresh_token });
  }

  return async function send(recorded) {
    const { method, path, headers, body, rawBody, noDefaultAuth } = JSON.parse(
      JSON.stringify(recorded, (_, value) =>
        typeof value === 'string'
          ? value.replace(/[\w-]+$/, (word) => (Object.hasOwn(tokens, word) ? tokens[word] : word))
          : value,
      ),
    );
    const init = {
      method,
      headers: { ...(!noDefaultAuth && { Authorization: `Bearer ${tokens['valid-access']}` }), ...headers },
      body: rawBody ?? JSON.stringify(body),
    };
    const response = await controller.handle(new Request(`http://lab.test${path}`, init));
    const text = await response.text();
    return {
      status: response.status,
      headers: Object.fromEntries(response.headers),
      body: text ? JSON.parse(text) : null,
    };
  };
}

/** An instant is the same in any zone, and a placeholder stands for a random value. */
function comparable(body) {
  return JSON.parse(JSON.stringify(body), (name, value) => {
    if (['access_token', 'refresh_token', 'expires_at'].includes(name)) return typeof value;
    if (name !== 'placedAt') return value;
    return Date.parse(
      value.date ? value.date.replace(' ', 'T') + (value.timezone === 'UTC' ? 'Z' : value.timezone) : value,
    );
  });
}

function assertSame(actual, recorded, exchange) {
  assert.equal(actual.status, recorded.status, JSON.stringify(actual.body));
  assert.equal(
    actual.headers['access-control-allow-origin'],
    recorded.headers?.['access-control-allow-origin'],
  );
  if (actual.status < 400)
    return assert.deepEqual(comparable(actual.body), comparable(recorded.body ?? null));
  assert.equal(actual.body?.code, recorded.body?.code);
  const isEnglish = !exchange.name.includes('locale');
  assert.deepEqual(
    (isEnglish ? Object.entries : Object.keys)(actual.body?.errors ?? {}),
    (isEnglish ? Object.entries : Object.keys)(recorded.body?.errors ?? {}),
  );
}

const STORES = {
  MemoryStore: (models) => new MemoryStore({ models }),
  SqliteStore: (models) => new SqliteStore({ models, database: new Database(':memory:') }),
};

for (const [storeName, makeStore] of Object.entries(STORES)) {
  describe(`the recorded exchanges, on ${storeName}`, () => {
    for (const exchange of exchanges) {
      const isOwnAnswer = exchange.name in QUIRKS || exchange.name in DEPARTURES;
      const skip =
        exchange.quirk &&
        !isOwnAnswer &&
        `It records a fault of Pair's, and no answer to match: ${exchange.quirk}`;
      it(`${exchange.name}${isOwnAnswer ? ' (differs on purpose)' : ''}`, { skip }, async () => {
        const send = await startServer(makeStore, exchange.server);
        if (exchange.name.startsWith('rate limit'))
          for (let count = 0; count < 60; count++) assert.equal((await send(exchange.request)).status, 200);
        if (exchange.quirk) return QUIRKS[exchange.name](await send(exchange.request));

        const departure = DEPARTURES[exchange.name];
        let reply;
        for (const { request, response } of [exchange, ...(exchange.then ?? [])]) {
          // After a refusal, the recording reads the record to show that nothing changed.
          const isAftermath = reply?.status === 400 && request.method === 'GET';
          if (isAftermath) assert.equal((await send(request)).body.placedAt, '2025-01-15T09:30:00+00:00');
          else reply = await send(request);
          if (!departure) assertSame(reply, response, exchange);
        }
        departure?.(reply);
      });
    }
  });
}

it('registers each of Pair’s error codes with its status', async () => {
  for (const [code, status] of Object.entries(fixture('error-codes').codes)) {
    const response = ApiResponse.error(code);
    assert.deepEqual([response.status, (await response.json()).code], [status, code]);
  }
});
