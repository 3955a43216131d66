import { live } from 'lit/directives/live.js';
import {
  Application,
  type TemplateResult,
  formatNumber,
  html,
  labelFor,
  nothing,
  translateLabel,
} from '../../index.js';
import { linksOf, mayChangeLinks } from '../links.js';
import { text } from '../screen.js';
import type { List } from './list-screen.js';

const button = (label: string, onClick: () => void): TemplateResult =>
  html`<button class="pair-button" @click=${onClick}>${label}</button>`;

function searchedLabels({ admin, state }: List): string[] {
  const isGiven = admin.options.search ?? admin.model.getStore().searchableIn?.(admin.schema);
  const parents = admin.schema.references.filter(
    ({ name }) => !isGiven && state.columns.some((column) => column.name === name),
  );
  return [...admin.searched.map((name) => admin.property(name)), ...parents].map((one) => admin.labelOf(one));
}

function searchBox(list: List): TemplateResult {
  const { visit, state } = list;
  const app = Application.getInstance();
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    visit.type(app, visit.typed ?? state.search, 0);
  };
  return html`<form role="search" @submit=${onSubmit}>
    <input
      class="pair-control"
      type="search"
      name="search"
      autocomplete="off"
      placeholder="${text('SEARCH')}: ${searchedLabels(list).join(', ')}"
      aria-label=${text('SEARCH')}
      .value=${live(visit.typed ?? state.search)}
      @input=${({ target }: Event) => visit.type(app, (target as HTMLInputElement).value)}
    />
  </form>`;
}

export function toolbar(list: List): TemplateResult {
  const { admin, visit } = list;
  const toggle = (panel: 'filters' | 'view', label: string): TemplateResult =>
    html`<button
      class="pair-button"
      aria-expanded=${visit.panel === panel}
      @click=${() => list.togglePanel(panel)}
    >
      ${label}
    </button>`;

  return html`<div class="pair-toolbar">
    <div class="pair-actions">
      ${searchedLabels(list).length > 0 ? searchBox(list) : nothing}
      ${admin.options.filters?.length === 0 ? nothing : toggle('filters', text('FILTERS'))}${toggle('view', text('VIEW'))}
    </div>
    <div class="pair-actions">
      ${
        admin.can('export')
          ? button(
              text('EXPORT'),
              list.command((commands) => commands.exportMatches(list)),
            )
          : nothing
      }
      ${admin.can('import') ? html`<a class="pair-button" href=${admin.href('import')}>${text('IMPORT')}</a>` : nothing}
      ${admin.can('create') ? html`<a class="pair-button pair-primary" href=${admin.href('new')}>${text('NEW')}</a>` : nothing}
    </div>
  </div>`;
}

export function selectionBar(list: List): unknown {
  const { admin, visit, view, total } = list;
  const count = visit.isAllSelected ? total : visit.selected.size;
  if (count === 0) return nothing;

  const change = (label: string, apply: () => unknown): TemplateResult =>
    button(label, () => {
      apply();
      view.redraw();
    });
  const offer = (name: string, label: string, run: Parameters<List['command']>[0]): unknown =>
    admin.can(name) ? button(label, list.command(run)) : nothing;

  return html`<section class="pair-selection pair-actions" aria-label=${text('SELECTION')}>
    <strong role="status">${text('N_SELECTED', formatNumber(count))}</strong>
    ${count < total ? change(text('SELECT_ALL', formatNumber(total)), () => (visit.isAllSelected = true)) : nothing}
    ${offer('edit', text('EDIT'), (commands) => commands.editSelection(list))}
    ${linksOf(admin)
      .filter((link) => mayChangeLinks(admin, link))
      .map((link) =>
        offer('edit', text('ADD_LINKS', link.label), (commands) => commands.attachSelection(list, link)),
      )}
    ${offer('export', text('EXPORT'), (commands) => commands.exportSelection(list))}
    ${admin.options.actions?.map((action) => offer(action.name, translateLabel(action.label ?? labelFor(action.name)), (commands) => commands.actOnSelection(list, action)))}
    ${offer('delete', text('DELETE'), (commands) => commands.deleteSelection(list))}
    ${change(text('DESELECT'), () => visit.clearSelection())}
  </section>`;
}
