import { ActiveRecord, field } from 'pair-spa';

const euros = field.decimal({ scale: 2, currency: 'EUR', min: 0 });

export class Category extends ActiveRecord.define('categories', {
  id: field.id(),
  name: field.string({ maxLength: 40 }).unique(),
  description: field.text().nullable(),
}) {}

export class Product extends ActiveRecord.define('products', {
  id: field.id(),
  name: field.string({ maxLength: 60 }),
  categoryId: field.references(() => Category),
  unitPrice: euros,
  unitsInStock: field.integer({ min: 0 }).default(0),
  discontinued: field.boolean(),
}) {}

export class Tag extends ActiveRecord.define('tags', {
  id: field.id(),
  name: field.string({ maxLength: 30 }).unique(),
}) {}

export class ProductTag extends ActiveRecord.define('product_tags', {
  productId: field.references(() => Product, { onDelete: 'cascade' }).primary(),
  tagId: field.references(() => Tag, { onDelete: 'cascade' }).primary(),
}) {}

export class Customer extends ActiveRecord.define('customers', {
  id: field.string({ maxLength: 10 }).primary().label('Code'),
  companyName: field.string({ maxLength: 60 }),
  city: field.string().nullable(),
  postalCode: field.string().nullable(),
  country: field.string().nullable(),
  phone: field.string({ format: 'tel' }).nullable(),
}) {}

export class Shipper extends ActiveRecord.define('shippers', {
  id: field.id(),
  name: field.string({ maxLength: 40 }).unique(),
  phone: field.string({ format: 'tel' }).nullable(),
}) {}

export class Order extends ActiveRecord.define(
  'orders',
  {
    id: field.id().label('No.'),
    customerId: field.references(() => Customer),
    status: field.enum(['draft', 'placed', 'shipped', 'cancelled']).default('placed'),
    orderDate: field.date(),
    shippedDate: field.date().nullable(),
    shipCountry: field.string().nullable(),
    freight: euros.default(0),
    shipperId: field.references(() => Shipper, { onDelete: 'set-null' }).nullable(),
    note: field.text().nullable(),
  },
  { label: 'id' },
) {
  override getLabel(): string {
    return `Order ${super.getLabel()}`;
  }
}

export class OrderLine extends ActiveRecord.define('order_lines', {
  orderId: field.references(() => Order, { onDelete: 'cascade' }).primary(),
  productId: field.references(() => Product).primary(),
  unitPrice: euros,
  quantity: field.integer({ min: 1 }).default(1),
  discount: field.float({ min: 0, max: 1 }).default(0),
  // Not a decimal: a discount leaves fractions of a cent, which count in an order's total.
  amount: field.float({ decimals: 2, currency: 'EUR' }).default(0),
}) {
  protected override beforeStore(): void {
    this.amount = this.unitPrice * this.quantity * (1 - this.discount);
  }
}

export const models = [Category, Product, Tag, ProductTag, Customer, Shipper, Order, OrderLine];
