// Random queries across tables, each beside the same question put to plain arrays.
import { expect } from 'chai';
import fc from 'fast-check';
import { Album, Track, fillMusic } from '../harness/music.js';

const TEXTS = ['ab', 'Áb', 'b', 'ba', ''];
const FORMATS = ['vinyl', 'cassette', 'disc'];
const fold = (text) => text.toLowerCase().replace('á', 'a');
const orNull = (arbitrary) => fc.option(arbitrary, { freq: 4 });
const upTo = (max) => fc.integer({ min: 1, max });
const rowsOf = (count, shape) =>
  fc
    .array(fc.record(shape), { minLength: count, maxLength: count })
    .map((rows) => rows.map((row, index) => ({ id: index + 1, ...row })));
const text = fc.constantFrom(...TEXTS);

const dataset = fc.record({
  artists: rowsOf(3, { firstName: text, lastName: orNull(text) }),
  albums: rowsOf(6, { title: text, artistId: orNull(upTo(3)), format: fc.constantFrom(...FORMATS) }),
  tracks: rowsOf(14, {
    name: text,
    albumId: orNull(upTo(6)),
    price: upTo(4).map((tenths) => tenths / 10),
    plays: upTo(3),
  }),
  playlists: rowsOf(3, { name: text }),
  playlist_tracks: fc.uniqueArray(fc.record({ playlistId: upTo(3), trackId: upTo(14) }), {
    minLength: 8,
    maxLength: 12,
    selector: JSON.stringify,
  }),
});

/** By name: what an operand may be. */
const COLUMNS = {
  albums: {
    title: text,
    'artist.lastName': text,
    tracksCount: upTo(3),
    tracksSumPrice: upTo(7).map((tenths) => tenths / 10),
  },
  tracks: {
    name: text,
    plays: upTo(3),
    'album.format': fc.constantFrom(...FORMATS),
    'album.artistId': upTo(3),
    'album.artist.lastName': text,
    playlistsCount: upTo(2),
  },
  playlists: { name: text },
};
const RELATIONS = { albums: 'tracks', tracks: 'playlists' };
const TALLIES = {
  albums: (query) =>
    query.withCount('tracks').withSum('tracks', 'price', (far) => far.where('plays', '>', 1)),
  tracks: (query) => query.withCount('playlists'),
  playlists: (query) => query,
};

function conditionOn(table, mayGroup = true) {
  const comparisons = Object.entries(COLUMNS[table]).map(([name, value]) =>
    fc.record({
      name: fc.constant(name),
      op: fc.constantFrom('=', '!=', '<', '>=', 'null', value === text ? 'search' : '='),
      value,
    }),
  );
  const far = RELATIONS[table];
  return fc.oneof(
    ...comparisons,
    ...(far ? [fc.record({ has: fc.boolean(), inner: conditionOn(far, false) })] : []),
    ...(mayGroup
      ? [fc.record({ either: fc.tuple(conditionOn(table, false), conditionOn(table, false)) })]
      : []),
  );
}

function apply(table, query, { name, op, value, has, inner, either }) {
  if (either)
    return query.where((group) =>
      group.where((one) => apply(table, one, either[0])).orWhere((one) => apply(table, one, either[1])),
    );
  const far = RELATIONS[table];
  if (inner)
    return query[has ? 'whereHas' : 'whereDoesntHave'](far, (own) => apply(far, TALLIES[far](own), inner));
  if (op === 'search') return query.search(`${value}b`, [name]);
  return op === 'null' ? query.whereNull(name) : query.where(name, op, value);
}

/** The rows with their parents, children and totals as plain members. */
function expand(data) {
  const { artists, albums, tracks, playlists, playlist_tracks: links } = structuredClone(data);
  for (const track of tracks) {
    track.album = albums[track.albumId - 1];
    track.playlists = links
      .filter(({ trackId }) => trackId === track.id)
      .map(({ playlistId }) => playlists[playlistId - 1]);
    track.playlistsCount = track.playlists.length;
  }
  for (const album of albums) {
    album.artist = artists[album.artistId - 1];
    album.tracks = tracks.filter(({ albumId }) => albumId === album.id);
    album.tracksCount = album.tracks.length;
    album.tracksSumPrice =
      album.tracks.reduce((sum, { plays, price }) => sum + (plays > 1 ? price * 10 : 0), 0) / 10;
  }
  return { albums, tracks };
}

const valueAt = (row, path) => path.split('.').reduce((at, name) => at?.[name], row) ?? null;
const rank = (name, value) =>
  name.endsWith('format') ? FORMATS.indexOf(value) : typeof value === 'string' ? fold(value) : value;

function compare(name, a, b) {
  if (a === null || b === null) return (b === null) - (a === null);
  return (rank(name, a) > rank(name, b)) - (rank(name, a) < rank(name, b));
}

function holds(table, row, { name, op, value, has, inner, either }) {
  if (either) return either.some((one) => holds(table, row, one));
  if (inner) return row[RELATIONS[table]].some((far) => holds(RELATIONS[table], far, inner)) === has;
  const own = valueAt(row, name);
  if (own === null || op === 'null') return own === null && op === 'null';
  if (op === 'search') return fold(own).includes(fold(`${value}b`));
  return {
    '=': own === value,
    '!=': own !== value,
    '<': compare(name, own, value) < 0,
    '>=': compare(name, own, value) >= 0,
  }[op];
}

const byName = (groups) =>
  Object.fromEntries(Array.from(groups, ([group, sum]) => [JSON.stringify(group), sum]));

const question = fc.constantFrom('albums', 'tracks').chain((table) =>
  fc.record({
    table: fc.constant(table),
    where: fc.array(conditionOn(table), { maxLength: 2 }),
    sort: fc.constantFrom(...Object.keys(COLUMNS[table])),
    sign: fc.constantFrom(1, -1),
    page: upTo(2),
    move: fc.tuple(upTo(14), orNull(upTo(6)), upTo(3), orNull(text)),
  }),
);

export async function agreesAcrossTables(count) {
  const [data] = fc.sample(dataset, { numRuns: 1, seed: 14 });
  await fillMusic(data);
  let filled = 0;
  for (const [index, asked] of fc.sample(question, { numRuns: count, seed: 14 }).entries()) {
    const { table, where, sort, sign, page, move } = asked;
    // Writes in between show whatever a store keeps for too long.
    if (index % 3 === 1)
      await Track.where('id', move[0]).update({ albumId: (data.tracks[move[0] - 1].albumId = move[1]) });
    if (index % 5 === 2) {
      const artist = await Album.getRelations()[0].model.find(move[2]);
      await Object.assign(artist, { lastName: (data.artists[move[2] - 1].lastName = move[3]) }).store();
    }

    const model = table === 'albums' ? Album : Track;
    const built = where.reduce((query, one) => apply(table, query, one), TALLIES[table](model.query()));
    const query = model.query(JSON.parse(JSON.stringify(built.orderBy(sort, sign > 0 ? 'asc' : 'desc'))));
    const rows = expand(data)[table].filter((row) => where.every((one) => holds(table, row, one)));
    rows.sort((a, b) => sign * compare(sort, valueAt(a, sort), valueAt(b, sort)) || a.id - b.id);
    const tally = table === 'albums' ? 'tracksSumPrice' : 'playlistsCount';
    const seen = (records) => Array.from(records, (one) => [one.id, one[tally]]);

    const { items, total } = await query.paginate(4, page);
    const sums = new Map();
    for (const row of rows)
      sums.set(valueAt(row, sort), (sums.get(valueAt(row, sort)) ?? 0) + row[tally] * 10);
    expect(
      [seen(items), total, byName(await query.groupBy(sort).sum(tally))],
      JSON.stringify(asked),
    ).to.deep.equal([
      seen(rows.slice((page - 1) * 4, page * 4)),
      rows.length,
      byName([...sums].map(([group, tenths]) => [group, Math.round(tenths) / 10])),
    ]);
    if (rows.length > 0) filled++;
  }
  expect(filled).to.be.above(count / 3);
}
