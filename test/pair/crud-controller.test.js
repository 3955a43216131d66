import { expect } from 'chai';
import { CrudController, CrudResourceConfig } from 'pair-spa/api';
import { moduleOf, startApp } from '../harness/app.js';
import { BookLoan, Copy, Reader, fillLibrary } from '../harness/library.js';

const card = ({ id, name }) => ({ id, name });

class LibraryApi extends CrudController {
  shown = card;

  _init() {
    super._init();
    this.crud(
      'readers',
      Reader,
      CrudResourceConfig.fromArray({
        readModel: this.shown,
        perPage: 2,
        searchable: ['name'],
        rules: { create: { name: 'required|min:3' } },
      }),
    );
    this.crud('loans', BookLoan, {
      readModel: ({ id, title }) => ({ id, title }),
      filterable: ['state'],
      sortable: ['title'],
      includes: ['reader'],
      includeReadModels: { reader: ({ name }) => ({ name }) },
    });
  }

  async echoAction() {
    return { body: await this.request.json(), params: this.request.params, userId: this.request.userId };
  }
}

async function call(api, line, body, type = 'application/json') {
  const [method, path] = line.split(' ');
  const response = await api.handle(
    new Request(`http://127.0.0.1/api/${path}`, {
      method,
      body: JSON.stringify(body),
      headers: { 'Content-Type': type },
    }),
  );
  return [response.status, response.status === 204 ? null : await response.json()];
}
const open = (Class = LibraryApi) => new Class({ authorize: () => ({ id: 5 }) });

describe('Pair’s CrudController', () => {
  beforeEach(() => fillLibrary());

  it('serves the five endpoints of what _init() registers, and its own actions', async () => {
    const api = open();
    expect(api.getResourceConfig('readers').perPage).to.equal(2);
    expect(await call(api, 'GET readers?page=2')).to.deep.equal([
      200,
      { data: [{ id: 3, name: 'Moss' }], meta: { page: 2, perPage: 2, total: 3, lastPage: 2 } },
    ]);
    expect(await call(api, 'POST readers', { name: 'Fern', colour: 'red' })).to.deep.equal([
      201,
      { id: 4, name: 'Fern' },
    ]);
    for (const method of ['PUT', 'PATCH'])
      expect(await call(api, `${method} readers/4`, { name: method })).to.deep.equal([
        200,
        { id: 4, name: method },
      ]);
    expect([await call(api, 'GET readers/4?fields=name'), await call(api, 'DELETE readers/4')]).to.deep.equal(
      [
        [200, { name: 'PATCH' }],
        [204, null],
      ],
    );
    expect(await call(api, 'POST echo/a/b', { n: 1 })).to.deep.equal([
      200,
      { body: { n: 1 }, params: ['a', 'b'], userId: 5 },
    ]);
    expect(Object.keys((await open().openApi()).components.schemas.readers.properties)).to.deep.equal([
      'id',
      'name',
    ]);
  });

  it('is the controller of the api module', async () => {
    const app = await startApp('/desk', {
      modules: { desk: moduleOf('desk'), api: { controller: LibraryApi } },
    });
    const created = await app.fetch('api/readers', { data: { name: 'Fern' } });
    await app.fetch('api/readers/1', { method: 'PATCH', data: { name: 'Wrenna' } });
    const { data } = await (await app.navigate('api/readers?search=wren')).json();
    expect([created.status, data, (await app.fetch('api/readers/9')).status]).to.deep.equal([
      201,
      [{ id: 1, name: 'Wrenna' }],
      404,
    ]);
    app.configure({ requireLogin: true });
    expect((await app.fetch('api/readers')).status).to.equal(401);
  });

  it('answers each mistake with its code', async () => {
    const CASES = [
      ['NOT_FOUND', 'GET readers/9'],
      ['UNSUPPORTED_MEDIA_TYPE', 'POST readers', {}, 'text/plain'],
      ['BAD_REQUEST', 'POST readers', 'words'],
      ['INVALID_FIELDS', 'POST readers', { name: 'ab' }],
      ['BAD_REQUEST', 'PATCH readers', { name: 'abc' }],
      ['NOT_FOUND', 'PUT readers/9', { name: 'abc' }],
      ['BAD_REQUEST', 'DELETE readers'],
      ['CONFLICT', 'DELETE readers/1'],
    ];
    for (const [code, ...request] of CASES)
      expect((await call(open(), ...request))[1].code, request[0]).to.equal(code);
  });

  it('filters, sorts and includes, with a preloader too', async () => {
    const path = 'GET loans?filter[state]=out,late&sort=title&include=reader';
    expect((await call(open(), path))[1].data).to.deep.equal([
      { id: 2, title: 'Atlas', reader: { name: 'Wren' } },
      { id: 1, title: 'Tides', reader: { name: 'Wren' } },
    ]);
    const api = open();
    const includePreloader = (loans) => ({
      reader: new Map(loans.map(({ id }) => [id, new Reader({ name: 'Preloaded' })])),
    });
    api.crud('loans', BookLoan, { ...api.getResourceConfig('loans'), includePreloader });
    expect((await call(api, path))[1].data[0].reader).to.deep.equal({ name: 'Preloaded' });
  });

  it('takes a model’s own configuration, and the older kind of resource', async () => {
    class Initial {
      constructor({ name }) {
        this.toArray = () => ({ initial: name?.[0] });
      }
    }
    class Exposed extends Reader {
      static getApiConfig = () => ({ resource: Initial });
    }
    expect(await call(open(CrudController).crud('readers', Exposed), 'GET readers/2')).to.deep.equal([
      200,
      { initial: 'I' },
    ]);
  });

  it('asks isDeletable() in a plain request, a batch, a push and a cascade', async () => {
    class KeptReader extends Reader {
      isDeletable = () => false;
    }
    class KeptCopy extends Copy {
      async isDeletable() {
        return this.barcode !== 'K-1';
      }
    }
    await fillLibrary([Reader, BookLoan, KeptCopy]);
    const api = open(CrudController)
      .crud('readers', KeptReader, { readModel: card })
      .crud('loans', BookLoan, { readModel: card });
    for (const [resource, key] of [
      ['readers', 3],
      ['loans', 3],
    ]) {
      const write = { id: resource, type: 'delete', resource, key };
      const [, { results }] = await call(api, 'POST _push', { parcels: [{ writes: [write] }] });
      const statuses = [
        (await call(api, `DELETE ${resource}/${key}`))[0],
        (await call(api, 'POST _batch', { operations: [write] }))[0],
        results[0].status,
      ];
      expect(statuses, resource).to.deep.equal([409, 409, 409]);
    }
    expect([
      await Reader.exists(3),
      await BookLoan.exists(3),
      (await call(api, 'DELETE loans/1'))[0],
    ]).to.deep.equal([true, true, 204]);
  });
});
