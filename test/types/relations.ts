// Compiled, never run. Each `@ts-expect-error` fails the build if its line stops being an error.
import { ActiveRecord, type Collection, field } from 'pair-spa';
import { adminModule } from 'pair-spa/admin';

class Artist extends ActiveRecord.define('artists', { id: field.id(), name: field.string() }) {}

class Album extends ActiveRecord.define('albums', {
  id: field.id(),
  artistId: field.references(() => Artist),
  sequelId: field.references('albums').nullable(),
  released: field.date(),
}) {
  declare getTracks: () => Promise<Collection<Track>>;
}

class Track extends ActiveRecord.define('tracks', {
  id: field.id(),
  albumId: field.references(() => Album),
  price: field.decimal({ scale: 2 }),
}) {}

Track.where('album.artist.name', 'Moss').orderBy('album.released').search('a', ['album.artist.name']);
Album.where('sequel.released', '>', '2026-01-01').where((group) => group.where('id', 1).orWhereHas('tracks'));
Album.whereHas('tracks', (query) => query.where('price', '>', 1).where('album.artist.name', 'Moss'));
Artist.whereDoesntHave('albums', (query) => query.where('released', '2026-01-01'));
export const name: string | null = await Track.query().max('album.artist.name');
export const months: Iterable<[string | null, number]> = await Track.query()
  .groupBy('album.released', 'month')
  .sum('price');

const album = await Album.withCount('tracks')
  .withSum('tracks', 'price')
  .where('tracksCount', '>', 1)
  .orderBy('tracksSumPrice')
  .first();
export const numbers: number[] = [album!.tracksCount, album!.tracksSumPrice, album!.id];
export const plain: Album = album!;
await new Track().increment('price', 0.5);
adminModule(Album, {
  columns: ['artist.name', 'tracksCount'],
  search: ['artist.name'],
  totals: ['tracksSumPrice'],
});

// @ts-expect-error: no such property at the end of the path
Track.where('album.artist.title', 'Moss');
// @ts-expect-error: no such parent
Track.orderBy('artist.name');
// @ts-expect-error: a name is no number
Track.where('album.artist.name', 1);
// @ts-expect-error: nor can it be added up
await Track.query().sum('album.artist.name');
// @ts-expect-error: the function is about tracks
Album.whereHas('tracks', (query) => query.where('released', '2026-01-01'));
// @ts-expect-error: the count was not asked for
Album.orderBy('tracksCount');
// @ts-expect-error: no such property to add up
Album.withSum('tracks', 'cost');
// @ts-expect-error: a day cannot be incremented
await new Album().increment('released');
// @ts-expect-error: no such path
adminModule(Album, { columns: ['artist.title'] });
