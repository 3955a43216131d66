// The demo's switch between stores. An application needs only the line that makes its own.
import { ActiveRecord, type Application, IndexedDbStore, RestStore, type Store, html } from 'pair-spa';
import { signInModule } from 'pair-spa/admin';
import { Category, models } from './models.js';

const MODES = { browser: 'This browser', server: 'The server' };
const intro = 'Sign in as demo@example.com, with the password "demo".';

async function inBrowser(app: Application): Promise<Store> {
  const store = new IndexedDbStore({ name: 'harbour', models });
  ActiveRecord.useStore(store);
  try {
    const isFirstVisit = !app.getPersistentState('wasEmptied') && !(await Category.query().exists());
    if (isFirstVisit) await (await import('./sample-data.js')).addSampleData();
  } catch (error) {
    app.toastError('The sample data could not be added', String(error));
  }
  return store;
}

export async function connect(app: Application): Promise<Store> {
  const mode = app.getPersistentState('mode') ?? 'browser';
  const choose = ({ target }: Event): void => {
    app.setPersistentState('mode', (target as HTMLSelectElement).value);
    location.reload();
  };
  app.var(
    'sidebar',
    html`<label class="demo-switch"
      >Data in
      <select class="pair-control" @change=${choose}>
        ${Object.entries(MODES).map(([value, name]) => html`<option value=${value} ?selected=${value === mode}>${name}</option>`)}
      </select></label
    >`,
  );
  if (mode === 'browser') return inBrowser(app);

  const remote = new RestStore({ baseUrl: '/api', models });
  app.configure({ modules: { user: signInModule(remote, { intro }) } });
  return remote;
}
