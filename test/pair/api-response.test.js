import { expect } from 'chai';
import { ApiController, ApiErrorResponse, ApiResponse, JsonResponse } from 'pair-spa/api';
import { nextTask } from '../harness/waiting.js';

const read = async (response) => [response.status, response.status === 204 ? null : await response.json()];

describe('Pair’s ApiResponse', () => {
  it('responds with data, a message or nothing', async () => {
    for (const response of [
      ApiResponse.respond({ lent: 1 }, 201),
      ApiResponse.jsonResponse({ lent: 1 }, 201),
      new JsonResponse({ lent: 1 }, 201),
    ])
      expect([
        response instanceof JsonResponse,
        response.headers.get('Content-Type'),
        await read(response),
      ]).to.deep.equal([true, 'application/json', [201, { lent: 1 }]]);
    for (const build of [ApiResponse.success, ApiResponse.successResponse])
      expect(await read(build('Lent'))).to.deep.equal([200, { message: 'Lent' }]);
    expect([
      await read(ApiResponse.respond(null, 201)),
      await read(ApiResponse.jsonResponse(7)),
    ]).to.deep.equal([
      [204, null],
      [200, 7],
    ]);
  });

  it('gives registered errors, built-in ones, and a 500 for any other', async () => {
    ApiResponse.registerErrors({ CARD_BLOCKED: { httpCode: 423, message: 'The card is blocked' } });
    for (const build of [
      ApiResponse.error,
      ApiResponse.errorResponse,
      (...args) => new ApiErrorResponse(...args),
    ])
      expect(await read(build('CARD_BLOCKED', { card: 4, 0: 'dropped' }))).to.deep.equal([
        423,
        { code: 'CARD_BLOCKED', error: 'The card is blocked', card: 4 },
      ]);
    const codes = ['BAD_REQUEST', 'INVALID_FIELDS', 'CONFLICT', 'UNHEARD_OF'];
    expect(
      codes.map((code) => ApiResponse.error(code, { errors: { due: 'Too late' } }).status),
    ).to.deep.equal([400, 400, 409, 500]);
    expect([
      ApiResponse.error('CONFLICT') instanceof ApiErrorResponse,
      'CONFLICT' in ApiResponse.ERRORS,
    ]).to.deep.equal([true, true]);
  });

  it('pages by the query of each request, although they overlap', async () => {
    class ShelfApi extends ApiController {
      async titlesAction() {
        await nextTask();
        return ApiResponse.paginated(
          ['Tides'],
          Number(this.request.query('page', 1)),
          Number(this.request.query('perPage', 20)),
          45,
        );
      }
    }
    const api = new ShelfApi({ authorize: () => true });
    const ask = async (path) => read(await api.handle(new Request(`http://127.0.0.1/api/${path}`)));
    const [[, first], [, second], [status]] = await Promise.all([
      ask('titles'),
      ask('titles?page=2&perPage=10'),
      ask('other'),
    ]);
    expect([first, second.meta, status]).to.deep.equal([
      { data: ['Tides'], meta: { page: 1, perPage: 20, total: 45, lastPage: 3 } },
      { page: 2, perPage: 10, total: 45, lastPage: 5 },
      404,
    ]);
  });
});
