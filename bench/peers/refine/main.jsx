import { Refine, useForm, useTable } from '@refinedev/core';
import { useState } from 'react';
import { createRoot } from 'react-dom/client';
import { COLUMNS, readOne, readPage, writeOne } from '../table.js';

const dataProvider = {
  getList: ({ pagination }) => readPage(pagination.currentPage),
  getOne: readOne,
  update: ({ variables }) => writeOne(variables),
};

function OrderEdit({ id, onDone }) {
  const { query, onFinish } = useForm({ resource: 'orders', action: 'edit', id, onMutationSuccess: onDone });
  const order = query.data?.data;
  return (
    order && (
      <form action={(data) => onFinish({ ...order, ...Object.fromEntries(data) })}>
        {COLUMNS.map((name) => (
          <input key={name} name={name} defaultValue={order[name]} />
        ))}
        <button>Save</button>
      </form>
    )
  );
}

function Orders() {
  const [edited, setEdited] = useState(null);
  const { result, currentPage, setCurrentPage } = useTable({
    resource: 'orders',
    pagination: { pageSize: 20 },
  });
  if (edited) return <OrderEdit id={edited} onDone={() => setEdited(null)} />;
  return (
    <>
      <table>
        <tbody>
          {result.data.map((order) => (
            <tr key={order.id} onClick={() => setEdited(order.id)}>
              {['id', ...COLUMNS].map((name) => (
                <td key={name}>{order[name]}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {result.total}
      <button aria-label="Next page" onClick={() => setCurrentPage(currentPage + 1)}>
        ›
      </button>
    </>
  );
}

createRoot(document.querySelector('#app')).render(
  <Refine dataProvider={dataProvider} options={{ disableTelemetry: true }}>
    <Orders />
  </Refine>,
);
