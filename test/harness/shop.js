import { ActiveRecord, field } from 'pair-spa';

export class Customer extends ActiveRecord.define('customers', {
  id: field.id(),
  name: field.string({ maxLength: 60 }),
  email: field.string({ format: 'email' }).nullable().unique(),
  city: field.string().nullable(),
}) {}

export class Order extends ActiveRecord.define('orders', {
  id: field.id(),
  customerId: field.references(() => Customer).nullable(),
  status: field.enum(['draft', 'placed', 'shipped', 'cancelled']).default('draft'),
  total: field.float({ min: 0 }).default(0),
  paid: field.boolean(),
  placedAt: field.datetime().nullable(),
  deliveryDate: field.date().nullable().index(),
  tags: field.csv(),
  meta: field.json().nullable(),
}) {}

export class Product extends ActiveRecord.define('products', {
  code: field.string().primary(),
  stock: field.integer({ min: 0 }).default(0),
}) {}

export class OrderLine extends ActiveRecord.define('order_lines', {
  orderId: field.references(() => Order, { onDelete: 'cascade' }).primary(),
  productId: field.references(() => Product).primary(),
  quantity: field.integer().default(1),
}) {}

export class Employee extends ActiveRecord.define('employees', {
  id: field.id(),
  name: field.string().default(''),
  managerId: field.references('employees', { onDelete: 'set-null', inverse: 'reports' }).nullable(),
}) {}

export class Folder extends ActiveRecord.define('folders', {
  id: field.id(),
  parentId: field.references('folders', { onDelete: 'cascade' }).nullable(),
  shortcutId: field.references('folders').nullable(),
}) {}

export const models = [Customer, Order, Product, OrderLine, Employee, Folder];
