import type { AnyRecord, ModelClass } from '../orm/model-types.js';
import { FEATURES_PATH, PROTOCOL, REVISION, REVISION_HEADER } from '../stores/rest/protocol.js';
import { PairError, wholeNumber } from '../support/errors.js';
import type { BearerAuth } from './bearer-auth.js';
import { type CorsOptions, checkCors, corsHeaders, isPreflight } from './cors.js';
import { Exchange } from './exchange.js';
import { type OpenApiDocument, type OpenApiInfo, openApiDocument } from './openapi.js';
import { type RateLimit, RateLimiter } from './rate-limiter.js';
import { badRequest, refuse, responseFor, unauthorized } from './refusals.js';
import { withinLimit } from './request-body.js';
import { CrudResourceConfig, type ResourceOptions, type ResourceSettings } from './resource-config.js';
import { Resource } from './resource.js';

/** A user or true lets the request in. A Response is sent as it is. Anything else is a 401. */
export type Admission = boolean | { readonly id: string | number } | Response | null | undefined;

export interface CrudControllerOptions {
  /** The default is `/api`. */
  basePath?: string;
  /** Decides on each request. Throw a ForbiddenError for a 403. */
  authorize: (request: Request) => Admission | Promise<Admission>;
  /** Serves the routes under `auth/`. */
  auth?: BearerAuth;
  /** Without this, no other origin's page can call the API. */
  cors?: CorsOptions;
  /** For each user. There is none by default. */
  rateLimit?: RateLimit;
  /** The default is 1 MiB. */
  maxBodyBytes?: number;
}

type Config<R extends AnyRecord> = ResourceOptions<R> | CrudResourceConfig<R>;

/** Serves models as Pair's REST resources. It is a Fetch handler, so it runs in Node, a worker or a page. */
export class CrudController {
  readonly #options: CrudControllerOptions;
  readonly #basePath: string;
  readonly #maxBodyBytes: number;
  readonly #resources = new Map<string, Resource>();
  readonly #limiter: RateLimiter | undefined;

  constructor(options: CrudControllerOptions) {
    if (typeof options?.authorize !== 'function') {
      throw new PairError(
        'INVALID_CONFIG',
        'A CrudController needs authorize(request). To let anyone in, pass () => true.',
      );
    }
    checkCors(options.cors);
    this.#options = options;
    this.#basePath = `/${options.basePath ?? 'api'}/`.replace(/\/+/g, '/').slice(0, -1);
    this.#maxBodyBytes = wholeNumber('maxBodyBytes', options.maxBodyBytes ?? 1024 * 1024, 1);
    this.#limiter = options.rateLimit && new RateLimiter(options.rateLimit, 'TOO_MANY_REQUESTS');
  }

  /** Adds the five endpoints of a model. Without `config`, the model's static `getApiConfig()` gives it. */
  crud<R extends AnyRecord>(
    slug: string,
    model: ModelClass<R> & { getApiConfig?(): NoInfer<Config<R>> },
    config: NoInfer<Config<R>> | null = null,
  ): this {
    const given = config ?? model.getApiConfig?.() ?? {};
    const settings = (
      given instanceof CrudResourceConfig ? given : CrudResourceConfig.fromArray(given)
    ).toArray();
    this.#resources.set(slug, new Resource(slug, model, settings as unknown as ResourceSettings));
    return this;
  }

  getResourceConfig(slug: string): ResourceSettings | null {
    const settings = this.#resources.get(slug)?.settings;
    return settings ? { ...settings } : null;
  }

  /** An OpenAPI 3.1 document of the resources. It is also served at `openapi.json`. */
  openApi(info: OpenApiInfo = {}): Promise<OpenApiDocument> {
    return openApiDocument(this.#basePath, [...this.#resources.values()], info);
  }

  /** Answers any request, and never rejects. */
  readonly handle = async (request: Request): Promise<Response> => {
    const { cors } = this.#options;
    // A preflight carries no credentials, so it comes before `authorize`.
    const answer =
      cors && isPreflight(request)
        ? new Response(null, { status: 204 })
        : await this.#answer(request).catch(responseFor);
    const response = new Response(request.method === 'HEAD' ? null : answer.body, {
      status: answer.status,
      headers: new Headers(answer.headers),
    });
    const headers = {
      'Cache-Control': 'no-store',
      [REVISION_HEADER]: String(REVISION),
      ...(cors && corsHeaders(cors, request)),
    };
    for (const [name, value] of Object.entries(headers)) response.headers.set(name, value);
    return response;
  };

  async #answer(given: Request): Promise<Response> {
    const [slug = 'default', ...rest] = this.#segmentsOf(new URL(given.url));
    if (slug === 'auth' && this.#options.auth) return this.#options.auth.handle(given, rest[0]);

    const request = await withinLimit(given, this.#maxBodyBytes);
    // A copy, in case `authorize` reads the body.
    const userId = await this.#admit(request.clone()).catch((error: unknown) => {
      const refusal = responseFor(error);
      if (slug !== FEATURES_PATH || refusal.status !== 403) throw refusal;
      // A plain refusal would make the client take this server for Pair, and do without its guarantees.
      return refuse('FORBIDDEN', { detail: `authorize must admit ${FEATURES_PATH}`, protocol: PROTOCOL });
    });
    this.#limiter?.count(userId);
    const site = {
      basePath: this.#basePath,
      maxBodyBytes: this.#maxBodyBytes,
      resources: [...this.#resources.values()],
      admit: (equivalent: Request) => this.#admit(equivalent),
    };
    return new Exchange(site, request, userId).answer(slug, rest);
  }

  /** The slug is not decoded, and no segment may be empty: `authorize` and the routing must read one path. */
  #segmentsOf({ pathname }: URL): string[] {
    if (!`${pathname}/`.startsWith(`${this.#basePath}/`)) refuse('NOT_FOUND', { action: pathname });
    const segments = pathname.slice(this.#basePath.length).replace(/\/$/, '').split('/').slice(1);
    if (segments.includes('')) refuse('NOT_FOUND', { action: pathname });
    try {
      return segments.map((segment, index) => (index === 0 ? segment : decodeURIComponent(segment)));
    } catch {
      return badRequest('The path holds a malformed escape');
    }
  }

  async #admit(request: Request): Promise<string | number | undefined> {
    const admission = await this.#options.authorize(request);
    if (admission instanceof Response) throw admission;
    if (!admission) throw unauthorized();
    return admission === true ? undefined : admission.id;
  }
}
