import { ActiveRecord, field } from 'pair-spa';

export class Customer extends ActiveRecord.define('customers', {
  id: field.id(),
  name: field.string({ maxLength: 60 }),
  city: field.string().nullable(),
}) {}

export class Order extends ActiveRecord.define('orders', {
  id: field.id(),
  code: field.string({ maxLength: 20 }).unique(),
  customerId: field.references(() => Customer),
  status: field.enum(['draft', 'placed', 'shipped', 'cancelled']).default('draft'),
  total: field.float({ min: 0, decimals: 2 }),
  deliveryDate: field.date().nullable(),
  paid: field.boolean(),
  note: field.text().nullable(),
}) {}
