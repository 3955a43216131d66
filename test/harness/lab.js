// The schema, resources and rows behind the recorded Pair exchanges, declared with this framework.
import { ActiveRecord, field } from 'pair-spa';

export function labModels() {
  const Customer = ActiveRecord.define('customers', {
    id: field.id(),
    name: field.string({ maxLength: 60 }),
    email: field.string({ maxLength: 100 }).unique(),
    city: field.string({ maxLength: 60 }).nullable(),
    tier: field.enum(['standard', 'silver', 'gold']),
    active: field.boolean().nullable(),
    creditLimit: field.float().nullable(),
    birthDate: field.date().nullable(),
    notes: field.text().nullable(),
  });
  const Order = ActiveRecord.define('orders', {
    id: field.id(),
    customerId: field.references(() => Customer),
    code: field.string({ maxLength: 20 }).unique(),
    status: field.enum(['draft', 'placed', 'shipped', 'cancelled']),
    quantity: field.integer().nullable(),
    total: field.float(),
    paid: field.boolean().nullable(),
    placedAt: field.datetime(),
    deliveryDate: field.date().nullable(),
    tags: field.csv().nullable(),
    meta: field.json().nullable(),
    note: field.text().nullable(),
  });
  return { Customer, Order };
}

function fromColumn(property, value) {
  // Pair reads a NULL list as empty, and an empty one as null.
  if (property.isList) return value === '' ? null : property.parse(value ?? '');
  if (value === null) return null;
  if (property.type.name === 'datetime') return property.parse(`${value}Z`);
  return property.parse(property.type.name === 'json' ? JSON.parse(value) : value);
}

export async function fillLab({ Customer, Order }, { rows }) {
  for (const model of [Customer, Order]) {
    const toValues = (row) =>
      Object.fromEntries(
        model.schema.properties.map((property) => [
          property.name,
          fromColumn(property, row[property.column]),
        ]),
      );
    await model.createMany(rows[model.schema.table].map(toValues));
  }
}

const phpDate = (text) =>
  text && { date: `${text.slice(0, 23).replace('T', ' ')}000`, timezone_type: 3, timezone: 'UTC' };

export function serveLab(controller, { Customer, Order }, { resources }) {
  const optionsOf = (slug) => ({
    ...Object.fromEntries(
      Object.entries(resources[slug]).filter(([name]) => !['table', 'modelClass', 'note'].includes(name)),
    ),
    // To Pair an empty set of rules is none. Here it lets nothing be written.
    rules: Object.fromEntries(
      Object.entries(resources[slug].rules).filter(([, rules]) => Object.keys(rules).length > 0),
    ),
  });
  return controller
    .crud('customers', Customer, {
      ...optionsOf('customers'),
      readModel: (customer) => ({ ...customer.toJSON(), notes: customer.notes || null }),
    })
    .crud('orders', Order, {
      ...optionsOf('orders'),
      readModel: (order) => ({
        ...order.toJSON(),
        placedAt: `${order.placedAt.toISOString().slice(0, 19)}+00:00`,
      }),
    })
    .crud('rawOrders', Order, {
      readModel: (order) => ({
        ...order.toJSON(),
        placedAt: phpDate(order.placedAt.toISOString()),
        deliveryDate: phpDate(order.deliveryDate && `${order.deliveryDate}T00:00:00.000`),
      }),
    });
}
