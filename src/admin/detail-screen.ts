import {
  type AnyRecord,
  type Collection,
  NotFoundError,
  type Property,
  type RelationInfo,
  Router,
  type TemplateResult,
  type View,
  formatNumber,
  html,
  labelFor,
  nothing,
  icon,
} from '../index.js';
import { copyIcon, pencilIcon, printerIcon, trashIcon } from '../icons/index.js';
import { actionChoices, actionMenu } from './action-menu.js';
import { actOnRecord } from './actions.js';
import { Admin, type AdminModel, valuesOf } from './admin.js';
import { deleteOne } from './deletion.js';
import { inputOf } from './edit/inputs.js';
import { fileParts } from './later.js';
import { LinkedList } from './linked-list.js';
import { linksOf } from './links.js';
import type { Column } from './options.js';
import { type Screen, handler, refresher, requirePermission, text } from './screen.js';
import { Sections } from './sections.js';
import { loadParents, recordTable } from './record-table.js';
import { unsentMark, valueHtml, withColumns } from './table.js';
import { Timeline } from './timeline.js';

const CHILD_ROWS = 10;

interface ChildList {
  relation: RelationInfo;
  admin: Admin;
  columns: Column[];
  records: Collection<AnyRecord>;
  total: number;
}

export class DetailScreen implements Screen {
  readonly #admin: Admin;
  readonly #view: View;
  /** Null once it has been deleted. */
  #record: AnyRecord | null | undefined;
  #children: ChildList[] = [];
  readonly #links: LinkedList[];
  readonly #timeline: Timeline;
  readonly #sections: Sections;
  /** How many rows the user has asked to see, by relation. */
  readonly #rowCounts = new Map<string, number>();

  constructor(admin: Admin, view: View) {
    this.#admin = admin;
    this.#view = view;
    this.#timeline = new Timeline(admin, view);
    view.app.breadcrumb.path(admin.title, admin.listUrl);
    const { show, sections = [] } = admin.options;
    // A link is a field in the form, and a list here.
    const placed = (show?.sections ?? sections).map((section) => ({
      ...section,
      children: [
        ...(section.fields ?? []).filter((name) => !admin.schema.find(name)),
        ...(section.children ?? []),
      ],
    }));
    this.#sections = new Sections(
      placed,
      (fields, columns) => html`<dl class="pair-details" data-columns=${columns ?? nothing}>${fields}</dl>`,
    );
    const links = linksOf(admin);
    for (const name of [show ?? {}, ...placed].flatMap(({ children = [] }) => children))
      if (!admin.model.getLinks().some((link) => link.name === name)) admin.relation(name);
    this.#links = links
      .filter(({ name }) => this.#isShown(name))
      .map((link) => new LinkedList(admin, view, link));
    const related = [...admin.model.getRelations(), ...this.#links.map(({ link }) => link.far)];
    const refresh = refresher(view);
    for (const model of new Set([admin.model, ...related.map((one) => one.model)]))
      (model as AdminModel).onChange(refresh, view.request.signal);
  }

  async load(): Promise<void> {
    const admin = this.#admin;
    const record = await this.#view.getObjectRequestedById(admin.model).catch((error: unknown) => {
      if (error instanceof NotFoundError && this.#record !== undefined) return null;
      throw error;
    });
    if (record) {
      requirePermission(admin, 'show', record);
      const relations = admin.model
        .getRelations()
        .filter(({ kind, model }) => kind === 'children' && Admin.of(model).can('list'))
        .filter(
          ({ name, reference }) =>
            this.#isShown(name) && !linksOf(admin).some(({ near }) => near === reference),
        );
      [this.#children] = await Promise.all([
        Promise.all(relations.map((relation) => this.#loadChildren(record, relation))),
        loadParents(admin, record),
        ...this.#links.map((list) => list.load(record)),
      ]);
    }
    this.#record = record;
    if (!record) return;
    this.#view.app.pageTitle(record.getLabel());
    void this.#timeline.load(record);
  }

  layout(): unknown {
    const admin = this.#admin;
    const record = this.#record;
    if (!record) {
      return html`<div class="pair-empty" role="status">
        <p>${text('RECORD_GONE')}</p>
        <a class="pair-button" href=${this.#view.href(admin.listUrl)}>${text('BACK_TO_LIST')}</a>
      </div>`;
    }
    const { fields } = admin.options.show ?? {};
    const visible = admin
      .visible(record)
      .filter(({ name }) => inputOf(admin, name).visible?.(record) ?? true);
    const shown = fields?.flatMap((name) => visible.filter((property) => property.name === name)) ?? visible;
    const lists: [string, unknown][] = [
      ...this.#children.map((list): [string, unknown] => [list.relation.name, this.#childList(record, list)]),
      ...this.#links.map((list): [string, unknown] => [list.link.name, list.layout(record)]),
    ];
    const order = admin.options.show?.children ?? [];
    const body = this.#sections.layout({
      fields: new Map(shown.map((property) => [property.name, this.#field(record, property)])),
      children: new Map(lists.sort(([a], [b]) => order.indexOf(a) - order.indexOf(b))),
    });
    const standard = html`<div class="pair-toolbar">
        <div class="pair-actions">${this.#buttons(record)}${unsentMark(admin, record)}</div>
      </div>
      ${body}${this.#timeline.layout(record)}`;
    return admin.options.layouts?.show?.(standard, record) ?? standard;
  }

  #isShown(relation: string): boolean {
    return this.#admin.options.show?.children?.includes(relation) ?? true;
  }

  async #loadChildren(record: AnyRecord, relation: RelationInfo): Promise<ChildList> {
    const admin = Admin.of(relation.model);
    const property = relation.reference.name;
    const { all, initial } = admin.columns();
    const columns = all.filter(({ name }) => initial.includes(name) && name !== property);
    const query = admin.query().whereAll([{ op: '=', property, value: record.getId() }]);
    if (admin.schema.autoKey) query.latest(admin.schema.autoKey.name);
    const { items, total } = await withColumns(admin, query, columns).paginate(
      this.#rowCounts.get(relation.name) ?? CHILD_ROWS,
    );
    return { relation, admin, columns, records: items, total };
  }

  #field(record: AnyRecord, property: Property): TemplateResult {
    const value = valuesOf(record)[property.name];
    const isEmpty = value === null || value === '' || (property.isList && (value as unknown[]).length === 0);
    return html`<div class=${['text', 'json'].includes(property.type.name) ? 'pair-wide' : nothing}>
      <dt>${this.#admin.labelOf(property)}</dt>
      <dd>${isEmpty ? '—' : valueHtml(this.#admin, record, property)}</dd>
    </div>`;
  }

  #buttons(record: AnyRecord): unknown[] {
    const admin = this.#admin;
    const view = this.#view;
    const remove = async (): Promise<void> => {
      if ((await deleteOne(admin, record)) && !view.request.signal.aborted)
        await view.app.navigate(admin.listUrl, { replace: true });
    };
    const edit = html`<a class="pair-button pair-primary" href=${admin.href('edit', record)}
      >${icon(pencilIcon)}${text('EDIT')}</a
    >`;
    const others = actionMenu(text('MORE_ACTIONS'), [
      ...actionChoices(admin, record, (action) =>
        handler(view, () => actOnRecord(admin, view, action, record)),
      ),
      admin.can('create') && {
        label: text('DUPLICATE_RECORD'),
        icon: copyIcon,
        act: admin.href('new', record),
      },
      { label: text('PRINT'), icon: printerIcon, act: () => print() },
      admin.can('delete', record) && {
        label: text('DELETE'),
        icon: trashIcon,
        danger: true,
        act: handler(view, remove),
      },
    ]);
    return [admin.can('edit', record) ? edit : nothing, others];
  }

  #childList(record: AnyRecord, { relation, admin, columns, records, total }: ChildList): TemplateResult {
    const title = labelFor(relation.name);
    const isGallery = fileParts?.galleryFileOf(admin) !== undefined;
    const hrefWith = (action: string, parameter: string): string => {
      const route = Router.getInstance().parse(admin.url(action));
      route.setParam(`${parameter}[${relation.reference.name}]`, record.getId() as string);
      return this.#view.href(route.getUrl());
    };
    const showMore = handler(this.#view, () => {
      this.#rowCounts.set(relation.name, records.length + 50);
      return this.#view.display();
    });
    const table = recordTable(admin, title, columns, records);

    return html`<section class="pair-children">
      <div class="pair-toolbar">
        <h2>${title} <span class="pair-badge">${formatNumber(total)}</span></h2>
        <div class="pair-actions">
          ${total > records.length ? html`<button class="pair-button" @click=${showMore}>${text('SHOW_MORE')}</button>` : nothing}
          ${admin.module && total > 0 ? html`<a class="pair-button" href=${hrefWith('default', 'filter')}>${text('OPEN_LIST')}</a>` : nothing}
          ${admin.module && admin.can('create') ? html`<a class="pair-button" href=${hrefWith('new', 'with')}>${text('ADD')}</a>` : nothing}
        </div>
      </div>
      ${isGallery ? fileParts!.gallery({ admin, records: records.toArray(), reference: relation.reference, parent: record }, this.#view) : total > 0 ? table : nothing}
    </section>`;
  }
}
