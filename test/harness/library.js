// A lending library, for the tests of Pair's ways of working.
import { ActiveRecord, MemoryStore, field } from 'pair-spa';

export class Reader extends ActiveRecord.define('readers', {
  id: field.id(),
  name: field.string({ maxLength: 40 }),
  email: field.string({ format: 'email' }).nullable(),
  active: field.boolean(),
}) {
  greeting(word = 'Hello') {
    return `${word}, ${this.name}`;
  }
}

export class BookLoan extends ActiveRecord.define('book_loans', {
  id: field.id(),
  readerId: field.references(() => Reader),
  title: field.string(),
  state: field.enum(['out', 'late', 'back']).default('out'),
  fee: field.float().nullable(),
  renewed: field.boolean(),
  shelves: field.set(['east', 'west']),
  topics: field.csv(),
  remarks: field.text().nullable(),
  details: field.json().nullable(),
  dueOn: field.date().nullable(),
  createdAt: field.datetime().nullable(),
  updatedAt: field.datetime().nullable(),
  createdBy: field.integer().nullable(),
}) {}

export class Copy extends ActiveRecord.define('copies', {
  loanId: field.references(() => BookLoan, { onDelete: 'cascade' }).primary(),
  barcode: field.string().primary(),
}) {}

export const libraryModels = [Reader, BookLoan, Copy];

export async function fillLibrary(models = libraryModels) {
  ActiveRecord.useStore(new MemoryStore({ models }));
  await Reader.createMany([
    { name: 'Wren', email: 'wren@example.test', active: true },
    { name: 'Ives' },
    { name: 'Moss' },
  ]);
  await BookLoan.createMany([
    {
      readerId: 1,
      title: 'Tides',
      fee: 1.5,
      renewed: true,
      dueOn: '2026-03-09',
      createdAt: new Date(2026, 1, 3, 14, 5, 6),
    },
    {
      readerId: 1,
      title: 'Atlas',
      state: 'late',
      topics: ['maps', 'sea'],
      remarks: 'a <b>\nc',
      details: { floor: 2 },
    },
    { readerId: 2, title: 'Kites', state: 'back' },
  ]);
  await Copy.createMany([{ loanId: 3, barcode: 'K-1' }]);
}
