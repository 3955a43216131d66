import { Admin, DataTable, Edit, List, Resource, SimpleForm, TextInput } from 'react-admin';
import { createRoot } from 'react-dom/client';
import { COLUMNS, readOne, readPage, writeOne } from '../table.js';

const dataProvider = {
  getList: (_, { pagination }) => readPage(pagination.page),
  getOne: (_, params) => readOne(params),
  update: (_, { data }) => writeOne(data),
};

const OrderList = () => (
  <List perPage={20}>
    <DataTable>
      {['id', ...COLUMNS].map((name) => (
        <DataTable.Col key={name} source={name} />
      ))}
    </DataTable>
  </List>
);

const OrderEdit = () => (
  <Edit>
    <SimpleForm>
      {COLUMNS.map((name) => (
        <TextInput key={name} source={name} />
      ))}
    </SimpleForm>
  </Edit>
);

createRoot(document.querySelector('#app')).render(
  <Admin dataProvider={dataProvider} disableTelemetry>
    <Resource name="orders" list={OrderList} edit={OrderEdit} />
  </Admin>,
);
