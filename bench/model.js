import { ActiveRecord, field } from 'pair-spa';

export class Order extends ActiveRecord.define('orders', {
  id: field.id(),
  customer: field.string(),
  status: field.enum(['draft', 'placed', 'shipped', 'cancelled']),
  country: field.string(),
  total: field.float(),
  orderDate: field.date(),
  note: field.string(),
}) {}
