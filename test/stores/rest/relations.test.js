import { expect } from 'chai';
import { ActiveRecord } from 'pair-spa';
import { Album, Artist, Track, fillMusic } from '../../harness/music.js';
import { baseUrl, requestLines, restStore } from '../../harness/rest.js';
import { idsOf } from '../../harness/stores.js';
import { failureOf } from '../../harness/waiting.js';
import { relationsContract } from '../relations-contract.js';

const music = (server, options) =>
  restStore({ kind: 'ours', isMusic: true, maxPerPage: 50, ...server }, options);

relationsContract('our server with SQLite', (options) =>
  music({ sqlite: true }, { ...options, rowLimit: 0 }),
);
relationsContract('our server in memory', (options) => music({}, options), 20);
relationsContract('a server that allows no filter', (options) => music({ isClosed: true }, options), 20);
relationsContract('a server like Pair', (options) => music({ isPair: true }, options), 15, false);

describe('a query across tables, over REST', () => {
  async function start(server, options) {
    ActiveRecord.useStore(await music(server, options));
    await fillMusic(
      server.forbidden && {
        artists: [],
        albums: [{ title: 'Tides' }],
        tracks: [],
        playlists: [],
        playlist_tracks: [],
      },
    );
    await requestLines();
  }
  const ask = async (path, query) => {
    const response = await fetch(`${baseUrl}/${path}?query=${encodeURIComponent(JSON.stringify(query))}`);
    return response.status;
  };
  const link = { property: 'id', table: 'tracks', column: 'albumId' };

  it('takes one request, and one more for each total that it shows', async () => {
    await start({});
    await Track.where('album.artist.lastName', 'Marsh').orderBy('album.title').paginate();
    expect(await requestLines()).to.have.length(1);
    await Album.withCount('tracks').orderBy('tracksCount').paginate();
    expect(await requestLines()).to.have.length(2);
  });

  it('reaches only what the far resource opens', async () => {
    await start({ closed: ['artists', 'tracks'], hidden: ['lastName'] });
    const statuses = await Promise.all([
      ask('albums', { where: [{ op: '=', property: 'artist.id', value: 1 }] }),
      ask('albums', { where: [{ op: '=', property: 'artist.firstName', value: 'Zoë' }] }),
      ask('albums', { where: [{ op: 'search', properties: ['artist.lastName'], value: 'm' }] }),
      ask('albums', { sort: [{ property: 'artist.lastName', direction: 'asc' }] }),
      ask('albums', { aggregate: { fn: 'count', groupBy: 'artist.lastName' } }),
      ask('albums', { where: [{ op: 'has', ...link }] }),
      ask('albums', { tallies: { n: { ...link, sum: 'price' } } }),
      ask('albums', { where: [{ op: 'has', property: 'title', table: 'artists', column: 'lastName' }] }),
    ]);
    expect(statuses).to.deep.equal([200, 400, 400, 400, 400, 400, 400, 403]);
    expect(await idsOf(Album.where('artist.firstName', 'Zoë'))).to.deep.equal([1, 4]);
    expect((await failureOf(Album.where('artist.lastName', 'Marsh').get())).message).to.include('lastName');
  });

  it('does not reach a resource that the user may not list', async () => {
    await start({ forbidden: 'artists' });
    expect((await failureOf(Album.where('artist.firstName', 'Zoë').count())).name).to.equal('ForbiddenError');
  });

  it('names the clause that another server cannot apply, past the row limit', async () => {
    await start({ isPair: true }, { rowLimit: 4 });
    expect(await idsOf(Artist.whereHas('albums'))).to.deep.equal([1, 2]);
    const { code, message } = await failureOf(Track.orderBy('album.title').paginate());
    expect([code, message.includes('album.title')]).to.deep.equal(['ROW_LIMIT', true]);
  });
});
