import type { Store } from '../query/store.js';
import type { Row } from '../schema/declarations.js';
import { LocalStore } from '../stores/local-store.js';
import { MemoryStore } from '../stores/memory-store.js';
import type { RemoteUser } from '../stores/rest/session.js';
import type { Tables } from '../stores/tables.js';
import { PairError } from '../support/errors.js';
import { ApiResponse } from './api-response.js';
import { RateLimiter } from './rate-limiter.js';
import { refuse, unauthorized } from './refusals.js';
import { readBody } from './request-body.js';

const SESSION = 'session';
const MAX_BODY_BYTES = 10_000;

export interface BearerAuthOptions {
  /** Gives the user for right credentials, and null for wrong ones. All that it gives is sent to the client. */
  verify(email: string, password: string): RemoteUser | null | Promise<RemoteUser | null>;
  /** Asked at each refresh, so that a user who was removed loses the session. */
  reload?(user: RemoteUser): RemoteUser | null | Promise<RemoteUser | null>;
  /** Where sessions outlive a restart. Without it they are kept in memory. */
  store?: Store;
  /** The default is 15 minutes. */
  accessSeconds?: number;
  /** The default is 30 days. */
  refreshSeconds?: number;
}

interface Secret {
  hash: string;
  expires: number;
}

interface Session {
  id: string;
  user: RemoteUser;
  access: Secret;
  refresh?: Secret;
}

const hex = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
const random = (bytes: number): string => hex(crypto.getRandomValues(new Uint8Array(bytes)));
const hashOf = async (token: string): Promise<string> =>
  hex(new Uint8Array(await crypto.subtle.digest('SHA-256', new TextEncoder().encode(token))));
const bearerOf = ({ headers }: Request): string | undefined =>
  /^Bearer +(\S+)$/i.exec(headers.get('Authorization') ?? '')?.[1];

/** A token starts with its session's id. */
const ID_LENGTH = 16;

/** Pair's `auth/login`, `refresh`, `logout` and `me`. Only hashes of the tokens are stored. */
export class BearerAuth {
  readonly #options: BearerAuthOptions;
  readonly #store: LocalStore;
  readonly #attempts = new RateLimiter({ requests: 10, seconds: 300 }, 'TOO_MANY_ATTEMPTS');

  constructor(options: BearerAuthOptions) {
    const { store = new MemoryStore({ models: [] }) } = options;
    if (!(store instanceof LocalStore))
      throw new PairError('INVALID_CONFIG', 'Sessions need a store that holds its own data.');
    this.#options = options;
    this.#store = store;
  }

  /** The user whose token the request bears, or null. It suits a CrudController's `authorize`. */
  readonly authorize = async (request: Request): Promise<RemoteUser | null> =>
    (await this.#find(bearerOf(request), 'access'))?.user ?? null;

  /** @internal */
  async handle(request: Request, operation: string | undefined): Promise<Response> {
    switch (`${request.method} ${operation}`) {
      case 'POST login':
        return this.#signIn(await readBody(request, MAX_BODY_BYTES));
      case 'POST refresh':
        return this.#refresh(await readBody(request, MAX_BODY_BYTES));
      case 'POST logout':
        return this.#signOut(request);
      case 'POST register':
        return ApiResponse.error('NOT_IMPLEMENTED');
      case 'GET me': {
        const user = await this.authorize(request);
        return user ? ApiResponse.respond({ data: { user } }) : unauthorized();
      }
      default:
        return ApiResponse.error('NOT_FOUND', { action: 'auth', operation });
    }
  }

  async #signIn({ email, username, password, remember_me: remember }: Row): Promise<Response> {
    const name = email ?? username;
    if (typeof name !== 'string' || typeof password !== 'string' || !name || !password)
      return refuse('AUTH_MISSING_FIELDS');
    const account = name.trim().toLowerCase();
    this.#attempts.count(account);
    const user = (await this.#options.verify(name, password)) ?? refuse('AUTH_INVALID_CREDENTIALS');
    this.#attempts.forget(account);

    return this.#issue(user, remember !== false, async (tables) => {
      for (const { id, access, refresh } of await tables.listEntries<Session>(SESSION)) {
        if ((refresh ?? access).expires < Date.now()) tables.setEntry(SESSION, id, undefined);
      }
    });
  }

  async #refresh({ refresh_token: token }: Row): Promise<Response> {
    if (!token) refuse('AUTH_REFRESH_TOKEN_MISSING');
    const invalid = (): never => refuse('AUTH_REFRESH_TOKEN_INVALID');
    const session = (await this.#find(token, 'refresh')) ?? invalid();
    const user = this.#options.reload ? await this.#options.reload(session.user) : session.user;

    return this.#issue(user ?? invalid(), true, async (tables) => {
      // Of two refreshes with one token, only the first finds the session.
      if (!(await tables.getEntry(SESSION, session.id))) invalid();
      tables.setEntry(SESSION, session.id, undefined);
    });
  }

  async #signOut(request: Request): Promise<Response> {
    const body = await readBody(request, MAX_BODY_BYTES).catch((): Row => ({}));
    const session =
      (await this.#find(bearerOf(request), 'access')) ?? (await this.#find(body.refresh_token, 'refresh'));
    if (session) await this.#store.change(async (tables) => tables.setEntry(SESSION, session.id, undefined));
    return ApiResponse.respond({ data: {} });
  }

  async #find(token: unknown, kind: 'access' | 'refresh'): Promise<Session | undefined> {
    if (typeof token !== 'string') return undefined;
    const session = await this.#store.change((tables) =>
      tables.getEntry<Session>(SESSION, token.slice(0, ID_LENGTH)),
    );
    const secret = session?.[kind];
    return secret && secret.expires > Date.now() && secret.hash === (await hashOf(token))
      ? session
      : undefined;
  }

  /** Starts a session, in one transaction with the removal of those that it replaces. */
  async #issue(
    user: RemoteUser,
    isLasting: boolean,
    makeRoom: (tables: Tables) => Promise<void>,
  ): Promise<Response> {
    const { accessSeconds = 900, refreshSeconds = 30 * 86_400 } = this.#options;
    const id = random(ID_LENGTH / 2);
    const secretOf = async (token: string, seconds: number): Promise<Secret> => ({
      hash: await hashOf(token),
      expires: Date.now() + seconds * 1000,
    });
    const access = id + random(24);
    const refresh = isLasting ? id + random(40) : undefined;
    const session: Session = {
      id,
      user: JSON.parse(JSON.stringify(user)) as RemoteUser,
      access: await secretOf(access, accessSeconds),
      ...(refresh && { refresh: await secretOf(refresh, refreshSeconds) }),
    };

    await this.#store.change(async (tables) => {
      await makeRoom(tables);
      tables.setEntry(SESSION, id, session);
    });
    const expiry = { expires_in: accessSeconds, expires_at: new Date(session.access.expires) };
    return ApiResponse.respond({
      data: { user, access_token: access, ...expiry, token_type: 'Bearer', refresh_token: refresh },
    });
  }
}
