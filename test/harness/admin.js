import { adminModule } from 'pair-spa/admin';
import { startApp } from './app.js';
import { $, $$ } from './dom.js';
import { Customer, Employee, Order, OrderLine, Product } from './shop.js';
import { until } from './waiting.js';

/** Starts an application with an admin for each of the shop's models. `options` are by module. */
export function startAdmin(address, options = {}, config = {}) {
  const models = {
    customers: Customer,
    orders: Order,
    products: Product,
    lines: OrderLine,
    employees: Employee,
  };
  const modules = Object.fromEntries(
    Object.entries(models).map(([name, model]) => [name, adminModule(model, options[name])]),
  );
  return startApp(address, { perPage: 3, ...config, modules: { ...modules, ...config.modules } });
}

/** The button or link that reads so, if there is one. */
export const labelled = (text, root = document) =>
  $$('button, a', root).find((element) => element.ariaLabel === text || element.textContent.trim() === text);

/** Waits for a button or link, and clicks it. */
export const choose = async (text, selector = 'body') =>
  (await until(() => $(selector) && labelled(text, $(selector)))).click();

export const column = (position) =>
  $$(`tbody td:nth-child(${position + 1})`).map((cell) => cell.textContent.trim());
export const shows = (text, selector = '#app') =>
  until(() => $$(selector).some((element) => element.textContent.replace(/\s+/g, ' ').includes(text)));
export const listsKeys = (...keys) => until(() => column(1).join() === keys.join());

export function select(target, value) {
  const element = typeof target === 'string' ? $(target) : target;
  element.value = value;
  element.dispatchEvent(new Event('change', { bubbles: true }));
}

/** The next file that the page offers for download. */
export function nextDownload() {
  const { click } = HTMLAnchorElement.prototype;
  return new Promise((resolve) => {
    HTMLAnchorElement.prototype.click = function () {
      if (!this.download) return click.call(this);
      delete HTMLAnchorElement.prototype.click;
      return resolve(fetch(this.href).then((response) => response.blob()));
    };
  });
}

export async function upload(content) {
  const input = await until(() => $('[type=file]'));
  const transfer = new DataTransfer();
  transfer.items.add(new File([content], 'file'));
  input.files = transfer.files;
  input.dispatchEvent(new Event('change'));
}
