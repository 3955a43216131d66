import { ActiveRecord, field } from 'pair-spa';

export class Artist extends ActiveRecord.define(
  'artists',
  { id: field.id(), firstName: field.string(), lastName: field.string().nullable() },
  { label: ['firstName', 'lastName'] },
) {}

export class Album extends ActiveRecord.define('albums', {
  id: field.id(),
  title: field.string(),
  artistId: field.references(() => Artist).nullable(),
  format: field.enum(['vinyl', 'cassette', 'disc']).default('disc'),
  released: field.date().nullable(),
}) {}

export class Track extends ActiveRecord.define('tracks', {
  id: field.id(),
  name: field.string(),
  albumId: field.references(() => Album).nullable(),
  price: field.decimal({ scale: 2, currency: 'EUR', min: 0 }).default(0),
  plays: field.integer({ min: 0 }).default(0),
  soldAt: field.datetime().nullable(),
}) {}

export class Playlist extends ActiveRecord.define('playlists', { id: field.id(), name: field.string() }) {}

export class PlaylistTrack extends ActiveRecord.define('playlist_tracks', {
  playlistId: field.references(() => Playlist, { onDelete: 'cascade' }).primary(),
  trackId: field.references(() => Track, { onDelete: 'cascade' }).primary(),
}) {}

export const models = [Artist, Album, Track, Playlist, PlaylistTrack];

export const MUSIC = {
  artists: [
    { id: 1, firstName: 'Zoë', lastName: 'Marsh' },
    { id: 2, firstName: 'Åke', lastName: 'Lind' },
    { id: 3, firstName: 'Moss', lastName: null },
  ],
  albums: [
    { id: 1, title: 'Tides', artistId: 1, format: 'disc', released: '2026-03-09' },
    { id: 2, title: 'Embers', artistId: 2, format: 'vinyl', released: '2026-03-31' },
    { id: 3, title: 'Found tapes', artistId: null, format: 'cassette', released: '2027-01-03' },
    { id: 4, title: 'Silence', artistId: 1, format: 'vinyl', released: null },
  ],
  tracks: [
    { id: 1, name: 'Ebb', albumId: 1, price: 0.1, plays: 5 },
    { id: 2, name: 'Flow', albumId: 1, price: 0.2, plays: 0 },
    { id: 3, name: 'Ash', albumId: 2, price: 1249.9, plays: 2 },
    { id: 4, name: 'Hiss', albumId: 3, price: 0.7, plays: 2 },
    { id: 5, name: 'Stray', albumId: null, price: 0.1, plays: 9 },
  ],
  playlists: ['Morning', 'Night', 'Empty'].map((name, index) => ({ id: index + 1, name })),
  playlist_tracks: [
    [1, 1],
    [1, 2],
    [2, 2],
    [2, 3],
  ].map(([playlistId, trackId]) => ({ playlistId, trackId })),
};

/** One record at a time, which any server takes. */
export async function fillMusic(data = MUSIC) {
  for (const model of models) for (const values of data[model.schema.table]) await new model(values).create();
}
