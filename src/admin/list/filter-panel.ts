import {
  Form,
  type FormControl,
  PageRequest,
  type ParamValue,
  type Property,
  type TemplateResult,
  formatDate,
  formatNumber,
  html,
  labelFor,
  nothing,
  translateLabel,
} from '../../index.js';
import { mapValues } from '../../support/objects.js';
import type { Admin, AdminModel } from '../admin.js';
import { linksOf } from '../links.js';
import { handler, text } from '../screen.js';
import { keyed } from '../../support/keyed.js';
import type { List } from './list-screen.js';
import type { FilterValue } from './list-state.js';
import { type ListFilter, filtersOf, isCustom } from './narrowing.js';

function parentOf(admin: Admin, { name }: Property): AdminModel {
  const [owner, reference] = admin.ending(name);
  return (reference ? owner.parentAt(reference) : linksOf(admin).find((link) => link.name === name)!.far)
    .model;
}

const labelOf = (admin: Admin, filter: ListFilter): string =>
  isCustom(filter) ? translateLabel(filter.label ?? labelFor(filter.name)) : admin.labelOf(filter);

function optionsOf(filter: ListFilter): Map<string, string> | undefined {
  if (isCustom(filter)) return new Map(Object.entries(mapValues(filter.options, translateLabel)));
  if (filter.type.name === 'boolean')
    return new Map(Object.entries({ true: text('YES'), false: text('NO') }));
  const { choices } = filter.settings.limits;
  return choices && new Map(choices.map((choice) => [choice, filter.labelOf(choice)]));
}

/** The controls of one filter, each named `<filter>.<part>`. */
function addControls(form: Form, admin: Admin, filter: ListFilter): FormControl[] {
  const label = labelOf(admin, filter);
  const name = (part: keyof FilterValue): string => `${filter.name}.${part}`;
  const options = optionsOf(filter);
  const choice = (): FormControl => form.select(name('is')).options(options!).empty(text('ANY')).label(label);
  if (isCustom(filter)) return [choice()];

  const { type, settings } = filter;
  const range = (factory: 'number' | 'date'): FormControl[] =>
    (['from', 'to'] as const).map((end) =>
      form[factory](name(end)).label(text(end === 'from' ? 'RANGE_FROM' : 'RANGE_TO', label)),
    );
  const controls: FormControl[] = [];
  if (settings.reference)
    controls.push(
      form.reference(name('is')).source(parentOf(admin, filter).getReferenceSource()).label(label),
    );
  else if (options) controls.push(choice());
  else if (filter.isNumber) controls.push(...range('number'));
  else if (type.name === 'date' || type.name === 'datetime') controls.push(...range('date'));
  else if (type.name !== 'json' && type.name !== 'file') controls.push(form.text(name('is')).label(label));

  if (settings.nullable) {
    const presence = { yes: text('IS_EMPTY'), no: text('IS_FILLED') };
    controls.push(
      form.select(name('empty')).options(presence).empty(text('EMPTY_OR_NOT')).label(text('PRESENCE', label)),
    );
  }
  return controls;
}

export function filterPanel(list: List): unknown {
  const { admin, state, view } = list;
  const form = new Form()
    .method('get')
    .novalidate()
    .classForForm('pair-card pair-panel')
    .attribute('aria-label', text('FILTERS'));
  const groups = filtersOf(admin).map((filter) => addControls(form, admin, filter));
  for (const [name, value] of state.filters) {
    for (const [part, given] of Object.entries(value))
      if (form.controlExists(`${name}.${part}`)) form.control(`${name}.${part}`).value(given);
  }

  async function apply(element: HTMLFormElement): Promise<void> {
    if (!(await form.isValid(PageRequest.fromForm(element))))
      return element.querySelector<HTMLElement>('[aria-invalid]')?.focus();
    const changes: Record<string, ParamValue | null> = {};
    for (const [control, value] of Object.entries(form.getValues())) {
      const [name, part] = control.split(/\.(?=\w+$)/);
      const parameter = `filter[${name}]`;
      const given = value === null ? '' : String(value as string).trim();
      changes[parameter] ??= null;
      if (given) changes[parameter] = { ...(changes[parameter] as object), [part!]: given };
    }
    const plain = (value: ParamValue | null): ParamValue | null =>
      Object.keys(value ?? {}).join() === 'is' ? (value as FilterValue).is! : value;
    list.visit.panel = null;
    await view.app.navigate(state.urlWith(mapValues(changes, plain)));
  }
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    handler(view, () => apply(event.target as HTMLFormElement))();
  };

  const content = html` <div class="pair-filters">
      ${groups.map((controls) => html`<div>${controls.map(({ name }) => form.printField(name))}</div>`)}
    </div>
    <div class="pair-actions">
      <button class="pair-button pair-primary">${text('APPLY')}</button>
      <button class="pair-button" type="button" @click=${() => list.togglePanel('filters')}>
        ${text('CLOSE')}
      </button>
    </div>`;
  return keyed(state, html`<div @submit=${onSubmit}>${form.render(content)}</div>`);
}

async function describe(
  admin: Admin,
  filter: ListFilter,
  { is, from, to, empty }: FilterValue,
): Promise<string> {
  const show = async (value: string): Promise<string> => {
    const option = optionsOf(filter)?.get(value);
    if (typeof option === 'string' || isCustom(filter)) return option ?? value;
    if (filter.settings.reference)
      return (await parentOf(admin, filter).find(value))?.getLabel() ?? `#${value}`;
    const parsed = filter.type.parse(value);
    if (typeof parsed === 'number') return formatNumber(parsed);
    return parsed && filter.type.name.startsWith('date') ? formatDate(value) : value;
  };
  const parts = [
    is && (await show(is)),
    from && `≥ ${await show(from)}`,
    to && `≤ ${await show(to)}`,
    empty && text(empty === 'yes' ? 'IS_EMPTY' : 'IS_FILLED'),
  ];
  return `${labelOf(admin, filter)}: ${parts.filter(Boolean).join(', ')}`;
}

/** The active filters, each a link that removes it. */
export async function filterChips({ admin, state, view }: List): Promise<unknown> {
  const known = [...filtersOf(admin), ...admin.visible()];
  const chip = async ([name, value]: [string, FilterValue]): Promise<TemplateResult> => {
    const filter = known.find((one) => one.name === name);
    const label = filter ? await describe(admin, filter, value).catch(() => name) : name;
    return html`<li>
      <a
        href=${view.href(state.urlWith({ [`filter[${name}]`]: null }))}
        aria-label="${text('REMOVE')} ${label}"
        >${label} <span aria-hidden="true">×</span></a
      >
    </li>`;
  };
  const chips = await Promise.all([...state.filters].map(chip));
  return chips.length > 0
    ? html`<ul class="pair-chips" aria-label=${text('FILTERS')}>
        ${chips}
      </ul>`
    : nothing;
}
