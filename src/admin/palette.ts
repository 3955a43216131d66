// Ctrl+K: modules, saved views and records, by name.
import { type Application, Logger, html, nothing, translateLabel } from '../index.js';
import { fold } from '../support/collation.js';
import { type Admin, admins } from './admin.js';
import { searchFor } from './list/search.js';
import { savedViews } from './list/view-panel.js';
import { Modal } from './modal.js';
import { text } from './screen.js';

const RECORDS_PER_MODULE = 5;
const TYPING_PAUSE = 120;

interface Destination {
  label: string;
  hint?: string;
  url: string;
}

let isOpen = false;

function places(app: Application, reachable: Admin[], typed: string): Destination[] {
  const modules = app.getMenuItems().map(({ title, url }) => ({ label: translateLabel(title), url }));
  const views = reachable.flatMap((admin) =>
    savedViews(admin).map(([label, url]) => ({ label, hint: admin.title, url })),
  );
  const additions = reachable
    .filter((admin) => typed && admin.can('create'))
    .map((admin) => ({ label: text('NEW_IN', admin.title), url: admin.url('new') }));
  return [...modules, ...views, ...additions].filter(({ label }) => fold(label).includes(fold(typed)));
}

async function records(admin: Admin, typed: string, signal: AbortSignal): Promise<Destination[]> {
  const { schema, searched } = admin;
  const key = schema.key.length === 1 ? schema.parseKey(typed.replace(/^#/, '')) : null;
  const queries = [
    ...(key === null
      ? []
      : [admin.query().whereAll([{ op: '=', property: schema.key[0]!.name, value: key }])]),
    ...(searched.length === 0 ? [] : [(await searchFor(admin, [], typed))(admin.query())]),
  ];
  const pages = await Promise.all(
    queries.map((query) => query.limit(RECORDS_PER_MODULE).abortOn(signal).get()),
  );
  const found = pages.flatMap((page) => page.toArray()).filter((record) => admin.can('show', record));
  return [...new Map(found.map((record) => [admin.url('show', record), record]))].map(([url, record]) => ({
    label: record.getLabel(),
    hint: admin.title,
    url,
  }));
}

export async function openPalette(app: Application, signal: AbortSignal): Promise<void> {
  if (isOpen || app.getMenuItems().length === 0) return;
  const modal = new Modal<string>(text('GO_TO'), signal);
  const reachable = [...admins.values()].filter((admin) => admin.can('list'));
  let destinations = places(app, reachable, '');
  let highlighted = 0;
  let status = '';
  let search: AbortController | undefined;

  function find(typed: string): void {
    search?.abort();
    search = new AbortController();
    const wanted = AbortSignal.any([search.signal, modal.signal]);
    destinations = places(app, reachable, typed);
    highlighted = 0;
    status = typed && text('SEARCHING');
    draw();

    async function addRecords(): Promise<void> {
      const outcomes = await Promise.allSettled(reachable.map((admin) => records(admin, typed, wanted)));
      if (wanted.aborted) return;
      const failure = outcomes.find((outcome) => outcome.status === 'rejected');
      if (failure) Logger.error(failure.reason);
      destinations.push(
        ...outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' ? outcome.value : [])),
      );
      status = failure ? text('SEARCH_FAILED') : destinations.length === 0 ? text('NO_MATCHES') : '';
      draw();
    }
    if (typed) setTimeout(() => void (wanted.aborted || addRecords()), TYPING_PAUSE);
  }

  function onKeydown(event: KeyboardEvent): void {
    const step = event.key === 'ArrowDown' ? 1 : event.key === 'ArrowUp' ? -1 : 0;
    if (event.isComposing || destinations.length === 0 || (step === 0 && event.key !== 'Enter')) return;
    event.preventDefault();
    if (step === 0) return modal.close(destinations[highlighted]!.url);
    highlighted = (highlighted + step + destinations.length) % destinations.length;
    draw();
    modal.element.querySelector('[aria-selected=true]')?.scrollIntoView({ block: 'nearest' });
  }

  function draw(): void {
    const options = destinations.map(
      ({ label, hint, url }, index) =>
        html`<li
          id="pair-palette-${index}"
          role="option"
          aria-selected=${index === highlighted}
          @click=${() => modal.close(url)}
        >
          ${label} <small>${hint}</small>
        </li>`,
    );
    modal.show(
      html` <input
          class="pair-control"
          role="combobox"
          autocomplete="off"
          aria-label=${text('GO_TO')}
          placeholder=${text('PALETTE_HINT')}
          aria-autocomplete="list"
          aria-controls="pair-palette-list"
          aria-expanded=${options.length > 0}
          aria-activedescendant=${options.length > 0 ? `pair-palette-${highlighted}` : nothing}
          @input=${({ target }: Event) => find((target as HTMLInputElement).value.trim())}
          @keydown=${onKeydown}
        />
        <ul
          id="pair-palette-list"
          class="pair-suggestions"
          role="listbox"
          tabindex="-1"
          aria-label=${text('GO_TO')}
          ?hidden=${options.length === 0}
        >
          ${options}
        </ul>
        <p role="status">${status}</p>`,
    );
  }

  isOpen = true;
  modal.element.classList.add('pair-palette');
  modal.element.addEventListener('click', ({ target }) => target === modal.element && modal.close());
  addEventListener('popstate', () => modal.close(), { signal: modal.signal });
  draw();
  const url = await modal.closed;
  isOpen = false;
  if (url !== undefined) await app.navigate(url);
}
