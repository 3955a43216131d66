import { ActiveRecord, field } from 'pair-spa';

export class Contact extends ActiveRecord.define('contacts', {
  id: field.id(),
  name: field.string({ maxLength: 60 }),
  email: field.string({ format: 'email' }).nullable(),
}) {}
