import { html, render } from 'lit/html.js';
import { COLUMNS, readPage, writeOne } from '../table.js';

const app = document.querySelector('#app');

function showForm(order) {
  async function save(event) {
    event.preventDefault();
    await writeOne({ ...order, ...Object.fromEntries(new FormData(event.target)) });
    await showList(1);
  }
  render(
    html`<form @submit=${save}>
      ${COLUMNS.map((name) => html`<input name=${name} .value=${order[name]} />`)}<button>Save</button>
    </form>`,
    app,
  );
}

async function showList(page) {
  const { data, total } = await readPage(page);
  const row = (order) =>
    html`<tr @click=${() => showForm(order)}>
      <td>${order.id}</td>
      ${COLUMNS.map((name) => html`<td>${order[name]}</td>`)}
    </tr>`;
  render(
    html`<table>
        <tbody>
          ${data.map(row)}
        </tbody>
      </table>
      ${total}<button aria-label="Next page" @click=${() => showList(page + 1)}>›</button>`,
    app,
  );
}

void showList(1);
