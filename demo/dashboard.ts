import {
  ActiveRecord,
  IndexedDbStore,
  type Module,
  type TemplateResult,
  View,
  formatDate,
  formatNumber,
  html,
  nothing,
} from 'pair-spa';
import { Customer, Order, OrderLine, Product, models } from './models.js';
import { sampleOrders } from './sample-data.js';

type Series = [label: string, value: number][];

interface Vars {
  totals: Record<string, string>;
  byMonth: Series;
  byProduct: Series;
}

function chart(title: string, series: Series): TemplateResult {
  const top = Math.max(1, ...series.map(([, value]) => value));
  const bar = ([label, value]: Series[number]): TemplateResult =>
    html`<dt>${label}</dt>
      <dd>
        <svg aria-hidden="true"><rect width="${(value / top) * 100}%" height="100%" rx="3" /></svg
        >${formatNumber(Math.round(value))}
      </dd>`;
  return html`<section class="pair-card demo-chart">
    <h2>${title}</h2>
    <dl>${series.map(bar)}</dl>
  </section>`;
}

class Dashboard extends View<Vars> {
  #progress: number | undefined;

  protected override _init(): void {
    OrderLine.onChange(() => void (this.#progress === undefined && this.display()), this.request.signal);
  }

  override async render(): Promise<void> {
    const [revenue, orders, waiting, customers, byMonth, byProduct, products] = await Promise.all([
      OrderLine.query().sum('amount'),
      Order.query().count(),
      Order.where('status', 'placed').count(),
      Customer.query().count(),
      Order.query().groupBy('orderDate', 'month').count(),
      OrderLine.query().groupBy('productId').sum('amount'),
      Product.all(),
    ]);
    const months: Series = [...byMonth].map(([month, count]) => [formatDate(`${month}-01`, 'M Y'), count]);
    const names = products.pluck('name', 'id');

    this.assign('totals', {
      Revenue: formatNumber(revenue, { minimumFractionDigits: 2, maximumFractionDigits: 2 }),
      Orders: formatNumber(orders),
      'To ship': formatNumber(waiting),
      Customers: formatNumber(customers),
    });
    this.assign('byMonth', months.slice(-10));
    this.assign(
      'byProduct',
      [...byProduct]
        .sort(([, a], [, b]) => b - a)
        .slice(0, 10)
        .map(([id, amount]) => [names.get(id)!, amount]),
    );
  }

  override layout({ totals, byMonth, byProduct }: Vars): TemplateResult {
    return html` <dl class="demo-totals">
        ${Object.entries(totals).map(
          ([name, value]) =>
            html`<div class="pair-card">
              <dt>${name}</dt>
              <dd>${value}</dd>
            </div>`,
        )}
      </dl>
      <div class="demo-charts">
        ${chart('Orders by month', byMonth)}${chart('Revenue by product', byProduct)}
      </div>
      ${ActiveRecord.getStore() instanceof IndexedDbStore ? this.#tools() : nothing}`;
  }

  #tools(): TemplateResult {
    if (this.#progress !== undefined)
      return html`<progress class="pair-control" aria-label="Working" value=${this.#progress}></progress>`;
    return html`<div class="pair-actions">
      <button class="pair-button" @click=${() => this.#run(() => this.#addOrders())}>
        Add 100,000 orders
      </button>
      <button class="pair-button" @click=${() => this.#run(() => this.#empty())}>Remove all data</button>
    </div>`;
  }

  async #run(work: () => Promise<void>): Promise<void> {
    await work().catch((error: unknown) => this.toastError('That did not work', String(error)));
    this.#progress = undefined;
    await this.display();
  }

  #report(progress: number): void {
    this.#progress = progress;
    this.redraw();
  }

  async #addOrders(): Promise<void> {
    const customers = await Customer.all();
    if (customers.isEmpty()) throw new Error('Add a customer first.');
    this.#report(0);
    await Order.createMany(sampleOrders(100_000, customers.toArray()), {
      onProgress: (done) => this.#report(done),
    });
  }

  async #empty(): Promise<void> {
    if (!(await this.app.confirm('Remove all data?', 'You can then import your own.', { danger: true })))
      return;
    this.#report(0);
    this.app.setPersistentState('wasEmptied', true);
    for (const model of models.toReversed()) await (model as typeof Order).query().delete();
  }
}

export default { views: { default: Dashboard } } satisfies Module;
