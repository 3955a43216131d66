import { expect } from 'chai';
import { ActiveRecord, MemoryStore } from 'pair-spa';
import { adminModule } from 'pair-spa/admin';
import { choose, column, labelled, listsKeys, shows } from '../harness/admin.js';
import { startApp } from '../harness/app.js';
import { $, $$, textOf, type } from '../harness/dom.js';
import { Album, Artist, Playlist, PlaylistTrack, Track, fillMusic, models } from '../harness/music.js';
import { requestLines, restStore } from '../harness/rest.js';
import { indexedDbStore } from '../harness/stores.js';
import { until } from '../harness/waiting.js';

const start = (url, options = {}) =>
  startApp(url, {
    modules: Object.fromEntries(
      [Artist, Album, Track, Playlist].map((model) => [
        model.schema.table,
        adminModule(model, options[model.schema.table]),
      ]),
    ),
  });
const texts = (selector) => $$(selector).map((element) => element.textContent.replace(/\s+/g, ' ').trim());
const linkedTo = async (id) => (await (await Playlist.find(id)).getTracks()).pluck('id').toArray();

async function pick(input, typed) {
  type(input, typed);
  (await until(() => $$('[role=option]').find((option) => option.textContent.includes(typed)))).click();
}

describe('relations in the admin', () => {
  beforeEach(() => {
    ActiveRecord.useStore(new MemoryStore({ models }));
    return fillMusic();
  });

  it('finds every word in what the list shows', async () => {
    const app = await start('/albums');
    for (const [search, keys] of Object.entries({
      'marsh zoe': [4, 1],
      'zoe vinyl': [4],
      3: [3],
      '#2 lind': [2],
      '2026-03-09': [1],
    })) {
      await app.navigate(`albums?search=${encodeURIComponent(search)}`);
      expect(column(1).map(Number), search).to.deep.equal(keys);
    }
  });

  it('finds an amount as it was copied, and an instant by its day', async () => {
    await Track.where('id', 4).update({ soldAt: new Date(2026, 2, 31, 23, 30) });
    const app = await start('/tracks?search=2026-03-31');
    expect(column(1)).to.deep.equal(['4']);
    await app.navigate(`tracks?search=${encodeURIComponent('€1,249.90')}`);
    expect(column(1)).to.deep.equal(['3']);
  });

  for (const [name, open] of Object.entries({
    'in memory': () => new MemoryStore({ models }),
    'in IndexedDB': () => indexedDbStore({ models }),
    'on our server': () => restStore({ kind: 'ours', isMusic: true }, { rowLimit: 0 }),
  })) {
    it(`finds the counts and sums that are shown or named, ${name}`, async () => {
      ActiveRecord.useStore(await open());
      await fillMusic();
      const app = await start('/albums', {
        albums: { columns: ['id', 'title', 'tracksCount', 'tracksSumPrice'] },
        artists: { search: ['albumsCount'] },
        playlists: {
          columns: ['id', 'tracksCount'],
          query: (query) => query.withCount('tracks', (tracks) => tracks.where('price', '<', 1)),
        },
      });
      for (const [url, keys] of Object.entries({
        'albums?search=2': [2, 1],
        'albums?search=2 tid': [1],
        'albums?search=€1,249.90': [2],
        'albums?search=0.3': [1],
        'artists?search=2': [1],
        'artists?search=marsh': [],
        'playlists?search=1': [2, 1],
      })) {
        await app.navigate(url);
        expect([column(1).map(Number), $('.pair-empty[role=alert]')], url).to.deep.equal([keys, null]);
      }
    });
  }

  it('searches a column that draws itself by what it is sorted by, or named after', async () => {
    const drawn = (name, sortBy) => ({ name, sortBy, render: (record) => `[${record[sortBy ?? name]}]` });
    const app = await start('/tracks?search=0.7', {
      tracks: { columns: ['id', drawn('price'), drawn('heard', 'plays'), drawn('wordsCount')] },
      albums: {
        columns: ['id', drawn('tracksSumPrice')],
        query: (query) => query.withSum('tracks', 'price'),
      },
    });
    expect(column(2)).to.deep.equal(['[0.7]']);
    await app.navigate('tracks?search=9');
    expect(column(3)).to.deep.equal(['[9]']);
    await app.navigate('albums?search=0.3');
    expect(column(2)).to.deep.equal(['[0.3]']);
  });

  for (const [why, [tracks, headings]] of Object.entries({
    field: [{ fieldAccess: (name) => (name === 'price' ? 'none' : 'edit') }, ['Id', 'Tracks Count']],
    list: [{ can: (action) => action !== 'list' }, ['Id']],
  })) {
    it(`neither shows, totals nor searches a sum whose ${why} the user may not see`, async () => {
      const options = {
        columns: ['id', 'tracksCount', 'tracksSumPrice'],
        totals: ['tracksSumPrice'],
        search: ['tracksSumPrice'],
      };
      const app = await start('/albums', { tracks, albums: options, playlists: options });
      for (const module of ['albums', 'playlists']) {
        await app.navigate(module);
        expect([texts('th a'), $('tfoot')], module).to.deep.equal([headings, null]);
        await app.navigate(`${module}?search=0.3`);
        await shows('Nothing matches');
      }
    });
  }

  it('neither searches nor sorts by what the user may not see of a parent', async () => {
    const app = await start('/albums?search=marsh', {
      artists: { fieldAccess: (name) => (name === 'lastName' ? 'none' : 'edit') },
    });
    expect(column(1)).to.deep.equal([]);
    await app.navigate('albums');
    expect(texts('th a')).not.to.include('Artist');
  });

  it('sorts a reference by its label', async () => {
    await start('/albums');
    await choose('Artist', 'thead');
    await listsKeys(3, 2, 1, 4);
    expect(column(3)).to.deep.equal(['', 'Åke Lind', 'Zoë Marsh', 'Zoë Marsh']);
  });

  it('shows, sorts, filters and totals paths, counts and sums, live', async () => {
    const columns = ['id', 'artist.lastName', 'tracksCount', 'tracksSumPrice'];
    const app = await start('/albums', {
      albums: { columns, filters: columns.slice(1), totals: columns.slice(2), perPage: 2 },
    });
    expect(texts('th a')).to.deep.equal(['Id', 'Artist › Last Name', 'Tracks Count', 'Tracks Sum Price']);
    expect(texts('tfoot td')).to.deep.equal(['', '', '4', '€1,250.90', '']);
    await choose('Tracks Sum Price', 'thead');
    await listsKeys(4, 1);
    expect([column(2), column(4)]).to.deep.equal([
      ['Marsh', 'Marsh'],
      ['€0.00', '€0.30'],
    ]);

    await app.navigate('albums?filter[artist.lastName]=mar&filter[tracksCount][from]=1');
    expect([column(1), texts('.pair-chips li').length]).to.deep.equal([['1'], 2]);
    await Track.where('id', 5).update({ albumId: 4 });
    await listsKeys(4, 1);
    await shows('€0.40', 'tfoot');
  });

  it('edits a link model as chips, and keeps a colleague’s link', async () => {
    await start('/playlists/edit/1');
    expect(texts('.pair-chips span')).to.deep.equal(['Ebb', 'Flow']);
    await PlaylistTrack.createMany([{ playlistId: 1, trackId: 5 }]);
    labelled('Remove Ebb').click();
    await pick($('form [role=combobox]'), 'Ash');
    await choose('Save');
    await shows('Saved', 'body');
    expect(await linkedTo(1)).to.deep.equal([2, 3, 5]);
  });

  it('filters by a link, and attaches ticked rows', async () => {
    await start('/tracks?filter[playlists]=2');
    expect([column(1), textOf('.pair-chips li')]).to.deep.equal([['3', '2'], 'Playlists: Night ×']);
    $('thead [type=checkbox]').click();
    await choose('Add: Playlists');
    await pick(await until(() => $('dialog [role=combobox]')), 'Morning');
    await choose('Add', 'dialog');
    await until(() => !$('.pair-selection'));
    expect(await linkedTo(1)).to.deep.equal([1, 2, 3]);
  });

  it('pages, searches and changes 3,000 links on the record’s page', async () => {
    const tracks = await Track.createMany(
      Array.from({ length: 3000 }, (_, index) => ({ name: `Take ${1000 + index}` })),
    );
    await (await Playlist.find(3)).attach('tracks', tracks);
    const app = await start('/playlists/show/3');
    await choose('Next page', '.pair-links');
    await shows('11–20 of 3,000');
    type($('.pair-links [type=search]'), 'take 3999');
    await choose('Remove Take 3999');
    await until(() => textOf('.pair-links .pair-badge') === '0');
    await choose('Add', '.pair-links');
    await pick(await until(() => $('dialog [role=combobox]')), 'Hiss');
    await choose('Add', 'dialog');
    type($('.pair-links [type=search]'), '');
    await shows('of 3,000');

    await app.navigate('playlists/edit/3');
    await shows('There are 3,000 already');
    await choose('Save');
    await shows('Saved', 'body');
    expect(await linkedTo(3)).to.have.length(3000);
  });

  it('keeps a search on the server where it takes only some of the columns', async () => {
    ActiveRecord.useStore(
      await restStore({ kind: 'ours', isMusic: true, closed: ['artists'] }, { rowLimit: 0 }),
    );
    await fillMusic();
    await requestLines();
    await start('/albums?search=tides');
    expect(column(1)).to.deep.equal(['1']);
  });
});

describe('a picker', () => {
  beforeEach(() => {
    ActiveRecord.useStore(new MemoryStore({ models }));
    return fillMusic();
  });

  it('offers the exact match first, then what begins so, and says that there are more', async () => {
    const names = [...Array.from({ length: 150 }, (_, index) => `Alone ${index}`), 'One more', 'One'];
    await Track.createMany(names.map((name) => ({ name })));
    const found = await Track.getReferenceSource().search('one');
    expect([found.slice(0, 3).map(({ text }) => text), found.length, found.total]).to.deep.equal([
      ['One', 'One more', 'Alone 0'],
      20,
      152,
    ]);

    await start('/playlists/new');
    type($('form [role=combobox]'), 'one');
    await shows('20 of 152', '.pair-suggestions');
  });

  it('searches what an overridden label shows', async () => {
    class Credit extends Artist {
      getLabel() {
        return `Artist ${this.lastName}, ${this.firstName}`;
      }
    }
    expect(await Credit.getReferenceSource().search('Artist Marsh, Zoë')).to.deep.equal([
      { value: 1, text: 'Artist Marsh, Zoë' },
    ]);
  });

  it('searches a label of several properties, tells equal ones apart, and can be narrowed', async () => {
    expect(await Artist.getReferenceSource().search('marsh zo')).to.deep.equal([
      { value: 1, text: 'Zoë Marsh' },
    ]);
    await Track.createMany([{ name: 'Ebb', albumId: 2 }]);
    expect((await Track.getReferenceSource().search('ebb')).map(({ hint }) => hint)).to.deep.equal([
      'Tides, #1',
      'Embers, #6',
    ]);
    const vinyl = Track.getReferenceSource((query) => query.where('album.format', 'vinyl').orWhere('id', 5));
    expect((await vinyl.search('ebb')).map(({ value }) => value)).to.deep.equal([6]);
  });
});
