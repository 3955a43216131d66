import { ActiveRecord, Application, IndexedDbStore } from 'pair-spa';
import 'pair-spa/style.css';
import { Customer, Order } from './models.js';

ActiveRecord.useStore(new IndexedDbStore({ name: 'harbour', models: [Customer, Order] }));

const app = Application.getInstance().configure({
  name: 'harbour',
  title: 'Harbour Trading',
  mount: '#app',
  environment: import.meta.env.DEV ? 'development' : 'production',
  modules: {
    orders: () => import('./orders/index.js'),
    controls: () => import('./controls.js'),
  },
});

try {
  if (!(await Customer.query().exists())) await (await import('./sample-data.js')).addSampleData();
} catch (error) {
  app.toastError('The sample data could not be added', String(error));
}
await app.run();
