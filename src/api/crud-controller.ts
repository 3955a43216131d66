import type { AnyRecord, ModelClass } from '../orm/model-types.js';
import { ApiController, type ApiControllerOptions } from './api-controller.js';
import type { UserId } from './caller.js';
import { Exchange } from './exchange.js';
import { type OpenApiDocument, type OpenApiInfo, openApiDocument } from './openapi.js';
import { CrudResourceConfig, type ResourceOptions, type ResourceSettings } from './resource-config.js';
import { Resource } from './resource.js';

export interface CrudControllerOptions extends ApiControllerOptions {}

type Config<R extends AnyRecord> = ResourceOptions<R> | CrudResourceConfig<R>;

/** Serves models as Pair's REST resources. Call `crud()` on it, or in a subclass's `_init()`. */
export class CrudController extends ApiController {
  readonly #resources = new Map<string, Resource>();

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
    void this.start();
    const settings = this.#resources.get(slug)?.settings;
    return settings ? { ...settings } : null;
  }

  /** An OpenAPI 3.1 document of the resources. It is also served at `openapi.json`. */
  async openApi(info: OpenApiInfo = {}): Promise<OpenApiDocument> {
    await this.start();
    return openApiDocument(this.site.basePath, [...this.#resources.values()], info);
  }

  /** @internal */
  protected override answerOther(
    request: Request,
    userId: UserId,
    slug: string,
    rest: string[],
  ): Promise<Response> {
    const site = { ...this.site, resources: [...this.#resources.values()] };
    return new Exchange(site, request, userId).answer(slug, rest);
  }
}
