import { repeat } from 'lit/directives/repeat.js';
import {
  type AnyRecord,
  type ModelClass,
  type Row,
  type TemplateResult,
  type View,
  formatDateTime,
  formatNumber,
  html,
  labelFor,
  nothing,
} from '../../index.js';
import type { Decision, SyncStatus, SyncedStore, UnsentWrite } from '../../sync/index.js';
import { groupBy } from '../../support/objects.js';
import { Admin, isSecret } from '../admin.js';
import { type Screen, handler, refresher, text } from '../screen.js';
import { link, loadParents, valueHtml } from '../table.js';

const LISTED = 50;
const NAMED = 8;

/** A write, with its versions as records, which know how to show their values. */
interface Item {
  write: UnsentWrite;
  /** Undefined if the application no longer has the model. */
  admin: Admin | undefined;
  records: Partial<Record<'original' | 'mine' | 'theirs', AnyRecord>>;
  twins: AnyRecord[];
  /** Whether other writes must arrive with it. */
  hasCompany: boolean;
  /** The name of the record that its transaction read, and that has changed. */
  staleName: string | null;
}

const kindOf = ({ type, isLost }: UnsentWrite): string =>
  text(isLost ? 'WRITE_LOST' : `WRITE_${type.toUpperCase()}`);

export class OutboxScreen implements Screen {
  readonly #store: SyncedStore;
  readonly #view: View;
  readonly #describe: (status: SyncStatus) => string;
  #problems: Item[] = [];
  #waiting: Item[] = [];
  #lost: UnsentWrite[] = [];

  constructor(store: SyncedStore, view: View, describe: (status: SyncStatus) => string) {
    this.#store = store;
    this.#view = view;
    this.#describe = describe;
    const refresh = refresher(view);
    for (const stop of [store.onStatus(refresh), store.subscribe(refresh)])
      view.request.signal.addEventListener('abort', stop);
  }

  async load(): Promise<void> {
    const writes = await this.#store.unsent();
    const transactions = groupBy(writes, ({ transaction, id }) => transaction ?? id);
    const itemsOf = (isWaiting: boolean): Promise<Item[]> =>
      Promise.all(
        writes
          .filter(({ state }) => (state === 'waiting') === isWaiting)
          .slice(0, LISTED)
          .map((write) => this.#toItem(write, transactions.get(write.transaction ?? write.id)!.length > 1)),
      );
    [this.#problems, this.#waiting] = await Promise.all([itemsOf(false), itemsOf(true)]);
    // Where the key now has a record, only the user can tell whether it is the same.
    this.#lost = writes.filter(({ isLost, twins }) => isLost && twins.length === 0);
  }

  layout(): TemplateResult {
    const store = this.#store;
    const { status } = store;
    const { loginUrl = 'user/login' } = this.#view.app.config;
    const section = (title: string, items: Item[], count: number): unknown =>
      count === 0
        ? nothing
        : html`<section>
            <h2>${title} <span class="pair-badge">${formatNumber(count)}</span></h2>
            ${repeat(
              items,
              ({ write }) => JSON.stringify([write.id, write.theirs]),
              (item) => this.#card(item),
            )}
            ${count > items.length ? html`<p>${text('AND_MORE', formatNumber(count - items.length))}</p>` : nothing}
          </section>`;

    return html`<div class="pair-import">
      <div class="pair-card pair-toolbar">
        <div role="status">
          <strong>${this.#describe(status)}</strong><small class="pair-help">${status.error}</small>
          ${status.forbidden.length > 0 ? html`<small class="pair-help">${text('NOT_ALLOWED_TO_SYNC', status.forbidden.map(labelFor).join(', '))}</small>` : nothing}
        </div>
        <div class="pair-actions">
          ${status.state === 'unauthorized' ? html`<a class="pair-button pair-primary" href=${this.#view.href(loginUrl)}>${text('SIGN_IN_TO_SYNC')}</a>` : nothing}
          ${this.#lost.length > 1 ? html`<button class="pair-button" @click=${handler(this.#view, () => this.#putAllBack())}>${text('PUT_ALL_BACK')}</button>` : nothing}
          <button class="pair-button" @click=${handler(this.#view, () => store.sync())}>
            ${text('SYNC_NOW')}
          </button>
        </div>
      </div>
      ${section(text('NEEDS_DECISION'), this.#problems, status.problems)}${section(text('WAITING'), this.#waiting, status.pending)}
      ${status.pending + status.problems === 0 ? html`<p class="pair-empty">${text('ALL_SENT')}</p>` : nothing}
    </div>`;
  }

  #adminOf(table: string): Admin | undefined {
    const model = this.#store.models.find(({ schema }) => schema.table === table) as ModelClass | undefined;
    return model && Admin.of(model);
  }

  async #nameOf({ table, key, original }: Pick<UnsentWrite, 'table' | 'key' | 'original'>): Promise<string> {
    const admin = this.#adminOf(table);
    const record = original && (await admin?.model.hydrateFromRow(original));
    return `${admin?.title ?? labelFor(table)} · ${record?.getLabel() ?? String(key)}`;
  }

  async #putAllBack(): Promise<void> {
    for (const write of this.#lost) await this.#store.resolve(write, 'mine');
  }

  async #toItem(write: UnsentWrite, hasCompany: boolean): Promise<Item> {
    const admin = this.#adminOf(write.table);
    const toRecord = async (row: Row | null): Promise<AnyRecord | undefined> =>
      row && admin ? loadParents(admin, await admin.model.hydrateFromRow(row)) : undefined;
    const [original, mine, theirs, ...twins] = await Promise.all(
      [write.original, write.mine, write.theirs, ...write.twins].map(toRecord),
    );
    return {
      write,
      admin,
      records: { original, mine, theirs },
      twins: twins.filter((twin) => twin !== undefined),
      hasCompany,
      staleName: write.staleRead && (await this.#nameOf(write.staleRead)),
    };
  }

  #card(item: Item): TemplateResult {
    const { write, admin, records } = item;
    const record = records.mine ?? records.original;
    const name = record
      ? link(write.type === 'delete' || write.isLost ? undefined : admin!.showHref(record), record.getLabel())
      : String(write.key);
    const onSubmit = (event: Event): void => {
      event.preventDefault();
      this.#decide(write, {
        fields: Object.fromEntries(new FormData(event.target as HTMLFormElement)) as Record<string, 'mine'>,
      })();
    };
    return html`<form class="pair-card pair-unsent-write" data-state=${write.state} @submit=${onSubmit}>
      <h3>
        ${kindOf(write)} · ${admin?.title ?? labelFor(write.table)} · ${name}
        <small>${formatDateTime(write.writtenAt)}</small>
      </h3>
      ${this.#explanation(item) ? html`<p>${this.#explanation(item)}</p>` : nothing}
      ${write.state === 'waiting' && write.type !== 'update' ? nothing : this.#comparison(item)}
      <div class="pair-actions">${this.#choices(item)}</div>
    </form>`;
  }

  #explanation({ write, staleName }: Item): string | null {
    const { state, mine, theirs, contested, reason, isLost } = write;
    if (isLost) return text('WHY_LOST');
    if (staleName) return text('WHY_STALE', staleName);
    if (state === 'uncertain') return text('WHY_UNCERTAIN');
    if (state !== 'conflict') return reason;
    return text(
      !theirs ? 'WHY_DELETED' : mine ? 'WHY_CONFLICT' : contested.length > 0 ? 'WHY_EDITED' : 'WHY_CHILDREN',
    );
  }

  #comparison({ write, admin, records }: Item): unknown {
    if (!admin) return html`<pre>${JSON.stringify(write.mine, null, 2)}</pre>`;
    const sides = (['original', 'mine', 'theirs'] as const).filter(
      (side) => records[side] && !(side === 'theirs' && write.staleRead),
    );
    const names = write.type === 'delete' ? write.contested : write.properties;
    const properties = names
      .map((name) => admin.schema.property(name))
      .filter((property) => !property.settings.autoIncrement);

    const rows = properties.map((property) => {
      const cells = sides.map((side) => {
        const shown = isSecret(property) ? '•••' : valueHtml(admin, records[side]!, property);
        const value = shown === nothing ? '—' : shown;
        const isChoice = side !== 'original' && sides.length === 3 && write.contested.includes(property.name);
        return html`<td>
          ${isChoice ? html`<label><input type="radio" class="pair-control" name=${property.name} value=${side} required aria-label="${admin.labelOf(property)}: ${text(side.toUpperCase())}" />${value}</label>` : value}
        </td>`;
      });
      return html`<tr>
        <th scope="row">
          ${admin.labelOf(property)}<span class="pair-error">${write.errors[property.name]?.join(' ')}</span>
        </th>
        ${cells}
      </tr>`;
    });
    if (rows.length === 0) return nothing;
    return html`<div class="pair-table">
      <table>
        <thead>
          <tr>
            <th>${text('FIELD')}</th>
            ${sides.map((side) => html`<th>${text(side.toUpperCase())}</th>`)}
          </tr>
        </thead>
        <tbody>
          ${rows}
        </tbody>
      </table>
    </div>`;
  }

  #choices({ write, admin, records, twins, hasCompany }: Item): unknown[] {
    const button = (label: string, decision: Decision): TemplateResult =>
      html`<button type="button" class="pair-button" @click=${this.#decide(write, decision)}>
        ${label}
      </button>`;
    const { state, mine, theirs, isLost, staleRead } = write;
    const discard = hasCompany
      ? [button(text('DISCARD_ONE'), 'leave-out'), button(text('DISCARD_ALL'), 'discard')]
      : button(text('DISCARD'), 'discard');
    const sameAs = twins.map((twin) =>
      button(text('IT_IS', [twin.getLabel(), String(twin.getId())]), { sameAs: twin.getId()! }),
    );
    const correct =
      admin?.module && records.mine && admin.can('edit', records.mine)
        ? html`<a class="pair-button pair-primary" href=${admin.href('edit', records.mine)}
            >${text('CORRECT')}</a
          >`
        : nothing;

    if (state === 'waiting') return [discard];
    if (state === 'uncertain') return [sameAs, button(text('SEND_AGAIN'), 'retry'), discard];
    if (state === 'rejected') return [correct, button(text('RETRY'), 'retry'), discard];
    if (isLost) return [button(text('PUT_BACK_LOST'), 'mine'), sameAs, button(text('LEAVE_LOST'), 'theirs')];
    if (staleRead)
      return [
        button(text('SEND_ANYWAY'), 'mine'),
        button(text(hasCompany ? 'DISCARD_ALL' : 'DISCARD'), 'discard'),
      ];
    if (!theirs) return [button(text('PUT_BACK'), 'mine'), button(text('LEAVE_DELETED'), 'theirs')];
    if (!mine) return [button(text('DELETE_ANYWAY'), 'mine'), button(text('KEEP_RECORD'), 'theirs')];
    return [
      html`<button class="pair-button pair-primary">${text('KEEP_CHOSEN')}</button>`,
      button(text('KEEP_MINE'), 'mine'),
      button(text('KEEP_THEIRS'), 'theirs'),
    ];
  }

  #decide(write: UnsentWrite, decision: Decision): () => void {
    const { app } = this.#view;
    return handler(this.#view, async () => {
      const others = await this.#store.dependantsOf(write, decision);
      const nameOf = async (other: UnsentWrite): Promise<string> =>
        `${kindOf(other)} · ${await this.#nameOf({ ...other, original: other.mine ?? other.original })}`;
      const names = await Promise.all(others.slice(0, NAMED).map(nameOf));
      const list = `${formatNumber(others.length)} (${[...names, ...(others.length > NAMED ? ['…'] : [])].join('; ')})`;
      const question = { confirmText: text('DISCARD'), danger: true };
      if (
        (decision === 'discard' || decision === 'leave-out' || others.length > 0) &&
        !(await app.confirm(
          text('DISCARD_WRITE'),
          others.length > 0 ? text('DISCARD_OTHERS', list) : '',
          question,
        ))
      )
        return;
      await this.#store.resolve(write, decision);
    });
  }
}
