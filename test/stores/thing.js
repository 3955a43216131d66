import { ActiveRecord, field } from 'pair-spa';

export const LEVELS = ['low', 'mid', 'high'];

export class Thing extends ActiveRecord.define('things', {
  id: field.id(),
  name: field.string().nullable().index(),
  code: field.integer().nullable().unique(),
  level: field.enum(LEVELS).nullable(),
  flag: field.boolean().nullable().index(),
  day: field.date().nullable(),
  at: field.datetime().nullable().index(),
}) {}
