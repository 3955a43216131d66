import { html, nothing } from '../../index.js';
import { filterChips, filterPanel } from './filter-panel.js';
import type { List } from './list-screen.js';
import { viewPanel } from './view-panel.js';

/** Gives the function that draws what stands between a list's toolbar and its table. */
export async function panelsFor(list: List): Promise<() => unknown> {
  const chips = await filterChips(list);
  let filters: unknown;
  return () => {
    const { panel } = list.visit;
    // Made once, so that a live refresh leaves what the user is typing.
    if (panel === 'filters') filters ??= filterPanel(list);
    return html`${panel === 'filters' ? filters : nothing}${panel === 'view' ? viewPanel(list) : nothing}${chips}`;
  };
}
