// Compiled, never run. Each `@ts-expect-error` fails the build if its line stops being an error.
import {
  ActiveRecord,
  type Collection,
  IndexedDbStore,
  Model,
  type OrderOptions,
  PageRequest,
  field,
} from 'pair-spa';

type Equal<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const exactly =
  <Expected>() =>
  <Actual>(_value: Actual, ..._mismatch: Equal<Actual, Expected> extends true ? [] : [never]) => {};

export class Customer extends ActiveRecord.define('customers', {
  id: field.id(),
  name: field.string({ maxLength: 60 }),
  city: field.string().nullable(),
}) {
  declare getOrders: () => Promise<Collection<Order>>;
}

export class Order extends ActiveRecord.define(
  'orders',
  {
    id: field.id(),
    customerId: field.references(() => Customer),
    status: field.enum(['draft', 'placed', 'shipped']).default('draft'),
    total: field.float(),
    deliveryDate: field.date().nullable(),
    placedAt: field.datetime().nullable(),
    tags: field.set(['gift', 'rush']),
    meta: field.json<{ gate: number }>().nullable(),
  },
  { rules: [({ total, status }) => ({ total: status !== 'draft' && total === 0 && 'Too low' })] },
) {
  protected override async beforeUpdate() {
    if (this.hasPropertyUpdated('status')) this.addError('No', 'total');
  }

  double() {
    return this.total * 2;
  }
}

export class Line extends ActiveRecord.define('lines', {
  orderId: field.references(() => Order, { onDelete: 'cascade' }).primary(),
  position: field.integer().primary(),
}) {}

export class Employee extends ActiveRecord.define('employees', {
  code: field.string().primary(),
  managerId: field.references<string>('employees').nullable(),
}) {}

ActiveRecord.useStore(new IndexedDbStore({ name: 'types', models: [Customer, Order, Line, Employee] }));

const order = new Order({ customerId: 1, total: 5, placedAt: '2026-01-01T10:00Z' });
exactly<number>()(order.id);
exactly<number>()(order.customerId);
exactly<'draft' | 'placed' | 'shipped'>()(order.status);
exactly<string | null>()(order.deliveryDate);
exactly<Date | null>()(order.placedAt);
exactly<('gift' | 'rush')[]>()(order.tags);
exactly<number | undefined>()(order.meta?.gate);
exactly<number | null>()(order.getId());
exactly<string | null>()(new Employee().getId());
exactly<(string | number)[] | null>()(new Line().getId());
exactly<Order | null>()(await Order.find(42));
exactly<Collection<Order>>()(await Order.where('total', '>', 5).orderBy('total', 'desc').get());
exactly<Customer | null>()(await order.getCustomer());
exactly<Customer | null>()(await order.getParent('customerId'));
exactly<Customer | null>()(order.related('customer'));
exactly<Collection<Order>>()(new Customer().related('orders'));
exactly<string | null>()(await order.getParentProperty('customerId', 'name'));
exactly<Employee | null>()(await new Employee().getParent('managerId', Employee));
exactly<Collection<Line>>()(await order.getRelateds(Line));
exactly<Collection<number>>()((await Order.all()).pluck('total'));
exactly<Date | null>()(await Order.query().max('placed_at'));
exactly<number | undefined>()((await Order.query().groupBy('status').sum('total')).get('draft'));
exactly<Order>()(order.clone());

Order.where('customer_id', 3).where((group) => group.where('status', 'draft').orWhere('total', '<', 2));
Order.whereIn('status', ['draft']).whereBetween('placedAt', ['2026-01-01', new Date()]).with('customer');
Customer.with('orders.customer').where('name', 'like', 'A%');
await Order.getAllObjects({ status: 'draft', deliveryDate: null }, { total: 'DESC' });
await Order.createMany([{ total: 1, status: 'placed' }, order]);
await order.update(['status', 'total']);
await ActiveRecord.transaction(async (transaction) => transaction.store(order));

// @ts-expect-error unknown property
new Order({ totl: 5 });
// @ts-expect-error wrong type
new Order({ total: '5' });
// @ts-expect-error not a choice
new Order({ status: 'lost' });
// @ts-expect-error not nullable
new Order({ total: null });
// @ts-expect-error the parent's key is a number
new Order({ customerId: 'ALFKI' });
// @ts-expect-error construction never loads
new Order(42);
// @ts-expect-error wrong type
order.total = '5';
// @ts-expect-error unknown property
Order.where('totl', 5);
// @ts-expect-error wrong type
Order.where('total', '>', 'five');
// @ts-expect-error not a choice
Order.where('status', 'lost');
// @ts-expect-error a comparison with null is never true
Order.where('deliveryDate', null);
// @ts-expect-error unknown operator
Order.where('total', '=>', 5);
// @ts-expect-error wrong type
Order.whereIn('total', ['5']);
// @ts-expect-error unknown property in a group
Order.where((group) => group.where('totl', 5));
// @ts-expect-error unknown property
Order.orderBy('totl');
// @ts-expect-error unknown direction
Order.query().orderBy('total', 'down');
// @ts-expect-error not a number
await Order.query().sum('status');
// @ts-expect-error unknown relation
Order.with('custmer');
// @ts-expect-error unknown property
await Order.getAllObjects({ totl: 5 });
// @ts-expect-error unknown property
await Order.getAllObjects({}, { totl: 'asc' });
// @ts-expect-error unknown property
await order.update(['totl']);
// @ts-expect-error wrong type
await Order.query().update({ total: 'five' });
// @ts-expect-error unknown property
await Order.createMany([{ totl: 1 }]);
// @ts-expect-error unknown property
order.populateByRequest(new PageRequest(), 'totl');
// @ts-expect-error not a reference
await order.getParent('total');
// @ts-expect-error the default is not a choice
field.enum(['a', 'b']).default('c');

export class OrdersModel extends Model<Order> {
  override getOrderOptions(): OrderOptions<Order> {
    // @ts-expect-error unknown property
    return { 1: 'total', 2: { totl: 'desc' } };
  }
}
