// Who is signed in to a server, and the requests made in their name.
import { Emitter } from '../../support/emitter.js';
import { LocalState } from '../../support/local-state.js';
import { isPlainObject } from '../../support/objects.js';
import { type Call, type Http, accept } from './http.js';
import { type Reply, UnauthorizedError, badReply, errorFor } from './request-errors.js';

/** How long a tab that has refreshed stays answerable for it, since localStorage reaches other tabs late. */
const HANDOVER = 5000;

/** The user as the server describes them. */
export interface RemoteUser {
  readonly id: string | number;
  readonly name?: string;
  readonly [detail: string]: unknown;
}

interface Credentials {
  user: RemoteUser;
  access?: string;
  refresh?: string;
  /** Differs after each sign-in and refresh, also where a cookie holds the secret. */
  stamp: number;
  isExpired?: true;
}

const stored = new LocalState('rest');
const isRefusal = (reply: Reply): boolean =>
  reply.status >= 400 && errorFor(reply) instanceof UnauthorizedError;

export class Session {
  readonly #http: Http;
  readonly #key: string;
  readonly #changes = new Emitter<RemoteUser | null>();
  /** Without localStorage, as in Node, each store has a session of its own. */
  readonly #memory = typeof document === 'undefined' ? new Map<string, unknown>() : undefined;
  #refreshing: Promise<void> | undefined;

  constructor(http: Http, name = '') {
    this.#http = http;
    this.#key = name + http.base.href;
  }

  get user(): RemoteUser | null {
    return this.#credentials?.user ?? null;
  }

  /** As `user`, and also one whose session has expired and who has not signed out. */
  get owner(): RemoteUser | null {
    return this.#stored?.user ?? null;
  }

  subscribe(listener: (user: RemoteUser | null) => void): () => void {
    const standing = (): string => JSON.stringify([this.user?.id, this.owner?.id]);
    let heard = standing();
    const onStorage = (): void => {
      if (standing() !== heard) hear(this.user);
    };
    const hear = (user: RemoteUser | null): void => {
      heard = standing();
      listener(user);
    };
    const stop = this.#changes.subscribe(hear);
    globalThis.addEventListener?.('storage', onStorage);
    return () => {
      stop();
      globalThis.removeEventListener?.('storage', onStorage);
    };
  }

  // The three auth routes go without a bearer: Pair refuses an expired one before it looks at the route.

  async signIn(email: string, password: string): Promise<RemoteUser> {
    this.#adopt(await this.#http.exchange({ method: 'POST', path: 'auth/login', body: { email, password } }));
    this.#changes.emit(this.user);
    return this.user!;
  }

  /** Forgets the session at once. Tells whether the server has ended it too. */
  async signOut(): Promise<boolean> {
    const { access, refresh } = this.#credentials ?? {};
    this.#end();
    const headers = access && !refresh ? { Authorization: `Bearer ${access}` } : undefined;
    const call = { method: 'POST', path: 'auth/logout', body: { refresh_token: refresh }, headers };
    return this.#http.exchange(call).then(
      ({ status }) => status >= 200 && status < 300,
      () => false,
    );
  }

  /** Makes a request as the user, once more after a refresh if the first is refused. */
  async exchange(call: Call): Promise<Reply> {
    const used = this.#credentials;
    const reply = await this.#send(call, used);
    if (!used || !isRefusal(reply)) return reply;

    await (this.#refreshing ??= this.#refreshInOneTab(used).finally(() => (this.#refreshing = undefined)));
    const renewed = this.#credentials;
    // One user's request is never made again in another's name.
    return renewed?.user.id === used.user.id ? this.#send(call, renewed) : reply;
  }

  get #credentials(): Credentials | undefined {
    const credentials = this.#stored;
    return credentials?.isExpired ? undefined : credentials;
  }

  get #stored(): Credentials | undefined {
    const value = (this.#memory ?? stored).get(this.#key);
    return isPlainObject(value) && isPlainObject(value.user) ? (value as unknown as Credentials) : undefined;
  }

  #send(call: Call, credentials: Credentials | undefined): Promise<Reply> {
    const bearer = credentials?.access && { Authorization: `Bearer ${credentials.access}` };
    return this.#http.exchange({ ...call, headers: { ...call.headers, ...bearer } });
  }

  #adopt(reply: Reply): void {
    const { data } = Object(accept(reply).body) as { data?: Record<string, unknown> };
    const isCookie = this.#http.options.auth === 'cookie';
    const user = data?.user ?? this.user;
    if (!isPlainObject(user) || (!isCookie && typeof data?.access_token !== 'string')) {
      throw badReply(reply, 'no user or no access token');
    }
    const tokens = isCookie ? {} : { access: data!.access_token, refresh: data!.refresh_token };
    (this.#memory ?? stored).set(this.#key, { user, ...tokens, stamp: Math.random() });
  }

  /** The user is given when it is not they who end the session. */
  #end(user?: RemoteUser): void {
    if (user) (this.#memory ?? stored).set(this.#key, { user, isExpired: true });
    else (this.#memory ?? stored).delete(this.#key);
    this.#changes.emit(null);
  }

  /** A refresh kills the old tokens, so a second one with them would sign the user out. */
  #refreshInOneTab(used: Credentials): Promise<void> {
    const isSpent = (): boolean => this.#credentials?.stamp !== used.stamp;
    const locks = globalThis.navigator?.locks;
    if (isSpent()) return Promise.resolve();
    if (!locks || this.#memory) return this.#refresh(used, isSpent);

    const waiting = new AbortController();
    const { signal } = waiting;
    return new Promise<void>((resolve, reject) => {
      addEventListener('storage', () => isSpent() && resolve(), { signal });
      const hold = async (): Promise<void> => {
        if (!isSpent()) await this.#refresh(used, isSpent);
        resolve();
        await new Promise((release) => setTimeout(release, HANDOVER));
      };
      locks.request(`pair-spa:refresh:${used.stamp}`, { signal }, hold).catch(reject);
    }).finally(() => waiting.abort());
  }

  async #refresh({ refresh, user }: Credentials, isSpent: () => boolean): Promise<void> {
    if (!refresh && this.#http.options.auth !== 'cookie') return this.#end(user);

    const reply = await this.#http.exchange({
      method: 'POST',
      path: 'auth/refresh',
      body: { refresh_token: refresh },
    });
    if (isSpent()) return;
    // A server that is only busy or down has not ended the session.
    if ([400, 401, 403, 404].includes(reply.status)) this.#end(user);
    else this.#adopt(reply);
  }
}
