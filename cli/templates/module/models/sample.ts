import { ActiveRecord, field } from 'pair-spa';

export class Sample extends ActiveRecord.define('sample_table', {
  id: field.id(),
  name: field.string({ maxLength: 60 }),
}) {}
