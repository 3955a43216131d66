// The maker of one request, and what `authorize` lets them do beside it.
import { findRecord } from '../orm/loading.js';
import { definitionOf } from '../orm/registry.js';
import type { Key, Row } from '../schema/declarations.js';
import { ForbiddenError } from '../support/errors.js';
import { Translator } from '../support/translator.js';
import type { Effect } from './commit.js';
import { hasOwnSay, requireDeletable } from './deletable.js';
import { responseFor } from './refusals.js';
import type { Resource } from './resource.js';

export type UserId = string | number | undefined;

export interface Site {
  basePath: string;
  maxBodyBytes: number;
  resources: readonly Resource[];
  /** Throws the refusal, or gives the user's id if there is one. */
  admit(request: Request): Promise<UserId>;
}

export const METHODS = { insert: 'POST', update: 'PATCH', delete: 'DELETE', expect: 'GET' };

export class Caller {
  readonly userId: UserId;
  readonly #site: Site;
  readonly #request: Request;

  /** `request` is one whose body nothing reads. */
  constructor(site: Site, request: Request, userId: UserId) {
    this.#site = site;
    this.#request = request;
    this.userId = userId;
  }

  /** Asks `authorize` about the plain request that does the same, so that one rule covers both. */
  async require(method: string, { slug }: Resource, key: Key = [], values?: Row): Promise<void> {
    const own = new URL(this.#request.url);
    const path = [slug, key]
      .flat()
      .map((segment) => encodeURIComponent(String(segment).toWellFormed()).replace(/^\.\.?$/, '~$&'))
      .join('/');
    const url = new URL(`${this.#site.basePath}/${path}${own.search}`, own);
    const equivalent = new Request(url, { method, body: values && JSON.stringify(values) });
    for (const [name, value] of this.#request.headers)
      if (name !== 'content-length') equivalent.headers.set(name, value);

    await this.#site.admit(equivalent).catch(async (error: unknown) => {
      if (!(error instanceof Response && error.status === 401)) throw error;
      // Unless the sign-in has just run out, it is this part that is refused, and signing in again would not help.
      await this.#site.admit(this.#request.clone());
      throw new ForbiddenError(Translator.do('ACCESS_DENIED_TEXT'));
    });
  }

  /** Any failure but a 403 throws. */
  may(method: string, resource: Resource, key?: Key, values?: Row): Promise<boolean> {
    return this.require(method, resource, key, values).then(
      () => true,
      (error: unknown) => {
        const refusal = responseFor(error);
        if (refusal.status === 403) return false;
        throw refusal;
      },
    );
  }

  /** A table that is no resource has no rule of its own, and follows its parent. */
  async allowEffect({ schema, key, cleared }: Effect): Promise<void> {
    const model =
      this.#site.resources.find((resource) => resource.schema === schema)?.model ??
      definitionOf(schema).model;
    const child = !cleared && hasOwnSay(new model()) && (await findRecord(model, key));
    if (child) await requireDeletable(child, 'A record that belongs to this resource');

    const resources = this.#site.resources.filter((resource) => resource.schema.table === schema.table);
    const values = cleared && Object.fromEntries(cleared.map((name) => [name, null]));
    for (const resource of resources)
      if (await this.may(cleared ? 'PATCH' : 'DELETE', resource, key, values)) return;
    if (resources.length > 0)
      throw new ForbiddenError(
        `This would also ${cleared ? 'change' : 'delete'} ${resources[0]!.slug}, which you may not do`,
      );
  }
}
