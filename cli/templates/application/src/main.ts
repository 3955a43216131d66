import { ActiveRecord, Application, IndexedDbStore } from 'pair-spa';
import 'pair-spa/style.css';
import { models } from './models/index.js';
import { modules } from './modules/index.js';
import './page.css';

ActiveRecord.useStore(new IndexedDbStore({ name: 'sample-name', models }));

void Application.getInstance()
  .configure({
    name: 'sample-name',
    base: import.meta.env.BASE_URL,
    environment: import.meta.env.DEV ? 'development' : 'production',
    modules,
  })
  .run();
