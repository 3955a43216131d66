import { expect } from 'chai';
import { ActiveRecord } from 'pair-spa';
import { Playlist, PlaylistTrack, Track, models } from '../harness/music.js';
import { requestLines, script } from '../harness/rest.js';
import { uniqueName } from '../harness/stores.js';
import { openTab, startSynced } from '../harness/sync.js';

describe('two users offline', () => {
  let server, first, second;

  async function start(kind) {
    ({ store: first, server } = await startSynced({ isMusic: true, ...kind }, { models }));
    second = openTab(uniqueName(), { models });
    await server.create(Track, { name: 'Ebb', plays: 10, price: 0.1 });
    await server.create(Playlist, { name: 'Night' });
    await syncAll();
  }
  async function as(store, work) {
    ActiveRecord.useStore(store);
    return work(await Track.find(1));
  }
  async function syncAll() {
    for (const store of [first, second, first]) await store.sync();
  }
  const plays = async () => [
    (await server.rows(Track))[0].plays,
    await as(first, (one) => one.plays),
    await as(second, (one) => one.plays),
  ];
  const states = async (store) => (await store.unsent()).map(({ state }) => state);

  for (const [name, kind] of Object.entries({ 'our server': {}, 'a server like Pair': { isPair: true } })) {
    it(`both count when they take the same step, on ${name}`, async () => {
      await start(kind);
      for (const store of [first, second]) {
        await as(store, (track) => track.increment('plays', -1));
        await as(store, (track) => track.increment('price', 0.1));
      }
      await syncAll();
      expect([await plays(), (await server.rows(Track))[0].price, await states(second)]).to.deep.equal([
        [8, 8, 8],
        0.3,
        [],
      ]);
    });
  }

  it('move a long run of increments in one step', async () => {
    await start();
    await as(first, (track) => track.increment('plays', 5));
    for (let count = 0; count < 30; count++) await as(second, (track) => track.increment('plays'));
    await first.sync();
    await requestLines();
    await second.sync();
    expect((await requestLines()).filter((line) => line.includes('_push'))).to.have.length(2);
    await syncAll();
    expect(await plays()).to.deep.equal([45, 45, 45]);
  });

  it('count once after a lost reply, and inside a transaction', async () => {
    await start();
    await as(first, (track) => track.increment('plays', 2));
    await as(second, (track) =>
      ActiveRecord.transaction(async (transaction) => {
        await transaction.store(new Playlist({ name: 'Dawn' }));
        await transaction.join(track).increment('plays', 3);
      }),
    );
    await script({ on: 'POST _push', losesReply: true });
    await syncAll();
    await syncAll();
    expect([await plays(), (await server.rows(Playlist)).length]).to.deep.equal([[15, 15, 15], 2]);
  });

  it('are asked, where a server cannot tell whether an increment arrived', async () => {
    await start({ isPair: true });
    await as(first, (track) => track.increment('plays', 2));
    await script({ on: 'PATCH tracks', losesReply: true });
    await syncAll();
    expect([await states(first), (await server.rows(Track))[0].plays]).to.deep.equal([['uncertain'], 12]);
  });

  it('cannot take more than there is between them, and can make up for it', async () => {
    await start();
    await as(first, (track) => track.increment('plays', -7));
    await as(second, (track) => track.increment('plays', -6));
    await syncAll();
    expect([await states(second), (await server.rows(Track))[0].plays]).to.deep.equal([['rejected'], 3]);
    await as(second, (track) => track.increment('plays', 4));
    await as(first, (track) => track.increment('plays', 10));
    await syncAll();
    expect(await plays()).to.deep.equal([11, 11, 11]);
  });

  it('may make the same link', async () => {
    await start();
    for (const store of [first, second]) await as(store, (track) => track.attach('playlists', 1));
    await syncAll();
    expect([(await server.rows(PlaylistTrack)).length, await states(second)]).to.deep.equal([1, []]);
  });
});
