// One request, from its path to the endpoint that answers it.
import { findStore } from '../orm/registry.js';
import type { Row } from '../schema/declarations.js';
import { LocalStore } from '../stores/local-store.js';
import {
  BATCH_PATH,
  CHANGES_PATH,
  FEATURES_PATH,
  type Features,
  type Operation,
  PROTOCOL,
  QUERY_PATH,
  STRICT,
} from '../stores/rest/protocol.js';
import { isPlainObject } from '../support/objects.js';
import { ApiResponse } from './api-response.js';
import { readChanges } from './change-feed.js';
import { writeOnce } from './idempotency.js';
import { openApiDocument } from './openapi.js';
import { splitList } from './pair-query.js';
import { type ReadRequest, list, runExactQuery, show } from './reads.js';
import { badRequest, refuse } from './refusals.js';
import { readBody } from './request-body.js';
import { type Resource, etagOf } from './resource.js';
import type { Step } from './writes.js';

const MAX_OPERATIONS = 1000;
const METHODS = { insert: 'POST', update: 'PATCH', delete: 'DELETE', expect: 'GET' };

export interface Site {
  basePath: string;
  maxBodyBytes: number;
  resources: readonly Resource[];
  /** Throws the refusal, or gives the user's id if there is one. */
  admit(request: Request): Promise<string | number | undefined>;
}

export class Exchange {
  readonly #site: Site;
  readonly #request: Request;
  readonly #url: URL;
  readonly #isStrict: boolean;
  #userId: string | number | undefined;

  constructor(site: Site, request: Request) {
    this.#site = site;
    this.#request = request;
    this.#url = new URL(request.url);
    this.#isStrict = request.headers.get('Prefer')?.includes(STRICT) ?? false;
  }

  async answer(slug: string, rest: string[], userId: string | number | undefined): Promise<Response> {
    this.#userId = userId;
    switch (`${this.#request.method} ${slug}`) {
      case `GET ${FEATURES_PATH}`:
        return ApiResponse.respond(await this.#features());
      case 'GET openapi.json':
        return ApiResponse.respond(await openApiDocument(this.#site.basePath, this.#site.resources, {}));
      case `GET ${CHANGES_PATH}`:
        return this.#changes();
      case `POST ${BATCH_PATH}`:
        return this.#batch();
      case `POST ${QUERY_PATH}`: {
        const resource = this.#resource(rest[0]);
        await this.#admitAs('GET', [resource.slug]);
        return runExactQuery(this.#reading(resource), await this.#body());
      }
      default:
        return this.#crud(this.#resource(slug), rest);
    }
  }

  async #crud(resource: Resource, rest: string[]): Promise<Response> {
    const { method, headers } = this.#request;
    const { key: keyProperties, autoKey } = resource.schema;
    // Pair's router takes these for its own tokens. A text key may well look like one.
    const segments = rest.filter((segment) => !(autoKey && /^(?:(?:page|order)-\d+|noLog)$/.test(segment)));
    const key = segments.slice(0, keyProperties.length);

    if (method === 'GET')
      return key.length > 0 ? show(this.#reading(resource), key) : list(this.#reading(resource));
    if (!['POST', 'PUT', 'PATCH', 'DELETE'].includes(method)) refuse('METHOD_NOT_ALLOWED');
    // `DELETE orders/1/lines/3` must not be taken for the order.
    if (segments.length > keyProperties.length) refuse('NOT_FOUND', { action: this.#url.pathname });
    if (method !== 'POST' && key.length === 0) badRequest('The resource ID is required');

    const type = method === 'POST' ? 'insert' : method === 'DELETE' ? 'delete' : 'update';
    const values = type === 'delete' ? undefined : await this.#body();
    const [payload] = await this.#write([{ type, resource, key, values, ifMatch: headers.get('If-Match') }]);
    if (!payload) return ApiResponse.respond(null);
    return Response.json(payload, {
      status: type === 'insert' ? 201 : 200,
      headers: { ETag: etagOf(payload) },
    });
  }

  async #batch(): Promise<Response> {
    this.#requireSharedStore();
    const { operations } = await this.#body();
    if (!Array.isArray(operations) || operations.length === 0 || operations.length > MAX_OPERATIONS) {
      return badRequest(`A batch holds from 1 to ${MAX_OPERATIONS} operations`);
    }

    const steps: Step[] = [];
    for (const operation of operations) {
      const { type, resource: slug, key, values, expected } = Object(operation) as Operation;
      const hasValues = type === 'insert' || type === 'update';
      const hasKey = [key].flat().every((part) => typeof part === 'string' || typeof part === 'number');
      if (
        !Object.keys(METHODS).includes(type) ||
        (hasValues ? !isPlainObject(values) : values !== undefined) ||
        (type !== 'insert' && !hasKey)
      ) {
        badRequest(`Operation ${steps.length} needs a type, and the key or the values that go with it`);
      }
      const resource = this.#resource(slug);
      await this.#admitAs(
        METHODS[type],
        [resource.slug, ...(type === 'insert' ? [] : [key!].flat())],
        values,
      );
      steps.push({ type, resource, key, values, expected, mayBeGone: type === 'delete' });
    }
    return ApiResponse.respond({ data: await this.#write(steps) });
  }

  async #changes(): Promise<Response> {
    const { searchParams } = this.#url;
    const resources = splitList(searchParams.get('resources')).map((slug) => this.#resource(slug));
    for (const resource of resources) {
      await this.#admitAs('GET', [resource.slug]);
      const { sample } = await resource.shape();
      if (sample && !resource.schema.hasKey(sample))
        badRequest(`The changes of ${resource.slug} are not offered`);
    }
    return ApiResponse.respond(
      await readChanges(this.#requireSharedStore(), resources, searchParams.get('since')),
    );
  }

  async #features(): Promise<Features> {
    const isWhole = this.#sharedStore !== undefined;
    const entries = this.#site.resources.map(
      async (resource) => [resource.slug, await resource.features()] as const,
    );
    const resources = Object.fromEntries(await Promise.all(entries));
    return {
      protocol: PROTOCOL,
      etag: true,
      idempotency: isWhole,
      batch: isWhole,
      changes: isWhole,
      resources,
    };
  }

  /** Asks `authorize` about the plain request that does the same, so that one rule covers both. */
  async #admitAs(method: string, segments: (string | number)[], values?: Row): Promise<void> {
    const path = segments
      .map((segment) => encodeURIComponent(String(segment).toWellFormed()).replace(/^\.\.?$/, '~$&'))
      .join('/');
    const url = new URL(`${this.#site.basePath}/${path}${this.#url.search}`, this.#url);
    const equivalent = new Request(url, { method, body: values && JSON.stringify(values) });
    for (const [name, value] of this.#request.headers)
      if (name !== 'content-length') equivalent.headers.set(name, value);
    await this.#site.admit(equivalent);
  }

  #write(steps: Step[]): Promise<(Row | null)[]> {
    const request = {
      steps,
      resources: this.#site.resources,
      isStrict: this.#isStrict,
      userId: this.#userId,
    };
    return writeOnce(request, this.#request.headers.get('Idempotency-Key'));
  }

  #resource(slug: string | undefined): Resource {
    return (
      this.#site.resources.find((resource) => resource.slug === slug) ??
      refuse('NOT_FOUND', { action: slug ?? 'default' })
    );
  }

  #reading(resource: Resource): ReadRequest {
    return {
      resource,
      resources: this.#site.resources,
      params: this.#url.searchParams,
      isStrict: this.#isStrict,
    };
  }

  #body(): Promise<Row> {
    return readBody(this.#request, this.#site.maxBodyBytes);
  }

  get #sharedStore(): LocalStore | undefined {
    const [store, ...others] = new Set(this.#site.resources.map(({ schema }) => findStore(schema)));
    return store instanceof LocalStore && others.length === 0 ? store : undefined;
  }

  #requireSharedStore(): LocalStore {
    return this.#sharedStore ?? refuse('NOT_IMPLEMENTED');
  }
}
