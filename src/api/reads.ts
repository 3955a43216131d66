// The list and show endpoints, with `fields` and `include`.
import { AcrossReader } from '../orm/across/reader.js';
import { findRecord, hydrate } from '../orm/loading.js';
import type { AnyRecord } from '../orm/model-types.js';
import { STATE } from '../orm/record-state.js';
import { childRelations, loadEagerly } from '../orm/relations.js';
import type { QueryData } from '../query/query-data.js';
import type { Row } from '../schema/declarations.js';
import type { Schema } from '../schema/schema.js';
import { PairError } from '../support/errors.js';
import { capitalize } from '../support/names.js';
import { own, pick } from '../support/objects.js';
import { ApiResponse } from './api-response.js';
import type { Caller } from './caller.js';
import { type Offers, readExactQuery } from './exact-query.js';
import { notFound, parseKey } from './keys.js';
import { readPairQuery, splitList } from './pair-query.js';
import { parseObject } from './request-body.js';
import type { PreloadedIncludes } from './resource-config.js';
import { type Resource, etagOf, toPayload } from './resource.js';

export interface ReadRequest {
  resource: Resource;
  /** All of the controller's, for the read models of included records. */
  resources: readonly Resource[];
  params: URLSearchParams;
  isStrict: boolean;
  caller: Caller;
}

async function presentRelated(
  { resource, resources }: ReadRequest,
  include: string,
  related: unknown,
): Promise<unknown> {
  async function present(record: AnyRecord): Promise<Row> {
    const readModel =
      own(resource.settings.includeReadModels, include) ??
      resources.find(({ schema }) => schema === record[STATE].schema)?.readModel;
    if (readModel) return toPayload(readModel, record);
    throw new PairError(
      'INVALID_CONFIG',
      `The include "${include}" of "${resource.slug}" needs an entry in includeReadModels.`,
    );
  }
  if (related == null) return null;
  if (!(Symbol.iterator in Object(related))) return present(related as AnyRecord);

  // As Pair has it: an object by key, but a list when there are none. A key that is hidden stays so.
  const children = [...(related as Iterable<AnyRecord>)];
  const payloads = await Promise.all(children.map(present));
  const schema = children[0]?.[STATE].schema;
  if (!schema || !payloads.every((payload) => schema.hasKey(payload))) return payloads;
  return Object.fromEntries(payloads.map((payload) => [[schema.keyOf(payload)].flat().join('/'), payload]));
}

function relatedTo(record: AnyRecord, include: string, preloaded: PreloadedIncludes): unknown {
  const byParent = own(preloaded, include);
  if (byParent instanceof Map) return byParent.get(record.getId());
  if (byParent) return own(byParent as Row, String(record.getId()));

  const getter: unknown = Reflect.get(record, `get${capitalize(include)}`);
  if (typeof getter === 'function') return getter.call(record);
  throw new PairError('INVALID_CONFIG', `${record[STATE].schema.table} has no relation "${include}".`);
}

async function presentAll(request: ReadRequest, records: AnyRecord[]): Promise<Row[]> {
  const { resource, params } = request;
  const { schema, settings } = resource;
  const fields = splitList(params.get('fields'));
  const includes = settings.includes.filter((name) => splitList(params.get('include')).includes(name));

  const preloaded = (includes.length > 0 && (await settings.includePreloader?.(records, includes))) || {};
  const relations = [
    ...schema.references.map(({ shortName }) => shortName),
    ...childRelations(schema).map(({ name }) => name),
  ];
  await loadEagerly(
    schema,
    records,
    includes.filter((name) => relations.includes(name) && !own(preloaded, name)),
  );

  const present = async (record: AnyRecord): Promise<Row> => {
    const whole = await resource.present(record);
    const payload =
      fields.length > 0
        ? pick(
            whole,
            Object.keys(whole).filter((name) => fields.includes(name)),
          )
        : whole;
    for (const include of includes)
      payload[include] = await presentRelated(request, include, await relatedTo(record, include, preloaded));
    return payload;
  };
  return Promise.all(records.map(present));
}

async function respondWithPage(request: ReadRequest, query: QueryData): Promise<Response> {
  const { schema, model } = request.resource;
  const { rows, total } = await new AcrossReader().select(schema, query);
  const perPage = Math.max(1, query.limit!);
  const data = await presentAll(request, await hydrate(model, rows));
  return ApiResponse.paginated(data, Math.floor(query.offset! / perPage) + 1, perPage, total);
}

/** Of several resources on one table, the first that the user may list counts: that of the table's own name, if any. */
function offersTo({ resources, caller }: ReadRequest): Offers {
  const known = new Map<Schema, ReturnType<Offers>>();
  const find: Offers = async ({ table }) => {
    const isNamed = ({ slug }: Resource): number => Number(slug === table);
    const candidates = resources
      .filter(({ schema }) => schema.table === table)
      .sort((a, b) => isNamed(b) - isNamed(a));
    for (const resource of candidates) if (await caller.may('GET', resource)) return resource.features();
    return undefined;
  };
  return (schema) => known.get(schema) ?? known.set(schema, find(schema)).get(schema)!;
}

export async function runExactQuery(request: ReadRequest, given: Row): Promise<Response> {
  const { schema } = request.resource;
  const { aggregate, ...query } = await readExactQuery(
    schema,
    await request.resource.features(),
    offersTo(request),
    given,
  );
  if (!aggregate) return respondWithPage(request, query);
  return ApiResponse.respond({
    data: await new AcrossReader().aggregate(schema, query.where!, { ...aggregate, tallies: query.tallies }),
  });
}

export function list(request: ReadRequest): Promise<Response> {
  const { resource, params, isStrict } = request;
  const exact = params.get('query');
  return exact === null
    ? respondWithPage(request, readPairQuery(resource, params, isStrict))
    : runExactQuery(request, parseObject(exact));
}

export async function show(request: ReadRequest, key: string[]): Promise<Response> {
  const { resource } = request;
  const record =
    (await findRecord(resource.model, parseKey(resource.schema, key))) ?? notFound(resource.schema, key);
  const [payload] = await presentAll(request, [record]);
  return Response.json(payload, { headers: { ETag: etagOf(await resource.present(record)) } });
}
