import { ActiveRecord } from 'pair-spa';
import { Customer, Order } from './models.js';

const PLACES = [
  'Alder',
  'Blue Quay',
  'Cedar',
  'Dune',
  'Élan',
  'Fjord',
  'Granite',
  'Heron',
  'Ørsted',
  'Willow',
];
const TRADES = ['Foods', 'Market', 'Provisions'];
const CITIES = ['Bergen', 'Genova', 'Lisboa', 'Málaga', 'Marseille', 'Rotterdam', 'Zürich'];
const STATUSES = ['placed', 'shipped', 'draft', 'shipped', 'placed', 'shipped', 'cancelled'] as const;

const cycle = <T>(list: readonly T[], index: number): T => list[index % list.length]!;

export async function addSampleData(): Promise<void> {
  await ActiveRecord.transaction(async (transaction) => {
    // If two tabs make their first visit together, the second finds this row on its next attempt.
    if (await transaction.find(Customer, 1)) return;

    const customers = Array.from({ length: 30 }, (_, index) => ({
      id: index + 1,
      name: `${cycle(PLACES, index)} ${cycle(TRADES, index)}`,
      city: cycle(CITIES, index),
    }));
    const orders = Array.from({ length: 137 }, (_, index) => ({
      id: index + 1,
      code: `SO-${1001 + index}`,
      customerId: cycle(customers, index * 7).id,
      status: cycle(STATUSES, index),
      total: (2500 + ((index * 79_193) % 480_000)) / 100,
      deliveryDate:
        index % 7 === 2
          ? null
          : new Date(Date.UTC(2026, 0, 5 + ((index * 37) % 350))).toISOString().slice(0, 10),
      paid: index % 3 !== 2,
    }));
    await transaction.createMany(Customer, customers);
    await transaction.createMany(Order, orders);
  });
}
