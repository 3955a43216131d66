// Makes the database that every panel reads.
import { ActiveRecord, IndexedDbStore } from 'pair-spa';
import { Order } from '../../model.js';
import { makeOrders } from '../../orders.js';

ActiveRecord.useStore(new IndexedDbStore({ name: 'panel', models: [Order] }));
window.seed = async (count) => (await Order.createMany(makeOrders(count))).length;
