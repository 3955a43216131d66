import { type AnyRecord, ForbiddenError, Logger, type TranslationVars, Translator, View } from '../index.js';
import { messageOf } from '../support/errors.js';
import type { Admin } from './admin.js';
import type { Permission } from './options.js';

/** One page of an admin module. Only the list is there from the start; the others load on first use. */
export interface Screen {
  load(): void | Promise<void>;
  layout(): unknown;
}

export type ScreenClass = new (admin: Admin, view: View) => Screen;

export const text = (key: string, vars: TranslationVars = null): string => Translator.do(key, vars);

export function requirePermission(admin: Admin, action: Permission, record?: AnyRecord): void {
  if (!admin.can(action, record)) throw new ForbiddenError(text('ACCESS_DENIED_TEXT'));
}

/** Makes an event handler of async work. A failure shows as a toast. */
export function handler({ app }: Pick<View, 'app'>, work: () => Promise<unknown>): () => void {
  return () => {
    work().catch((error: unknown) => {
      Logger.error(error);
      app.toast(text('ERROR'), messageOf(error), 'warning', { duration: 0 });
    });
  };
}

/** Gives a function that shows the view afresh. Calls that come meanwhile share one refresh. */
export function refresher(view: View): () => void {
  const { signal } = view.request;
  let isStale = false;
  let isRefreshing = false;

  async function refresh(): Promise<void> {
    isStale = true;
    if (isRefreshing) return;
    isRefreshing = true;
    while (isStale && !signal.aborted) {
      isStale = false;
      await view.display().catch(Logger.error);
    }
    isRefreshing = false;
  }
  return () => void refresh();
}

/** The view that shows a screen. */
export function viewOf(create: (view: View) => Promise<Screen>): typeof View<object> {
  return class extends View<object> {
    #screen!: Screen;

    protected override async _init(): Promise<void> {
      this.#screen = await create(this as View);
    }

    protected override render(): void | Promise<void> {
      return this.#screen.load();
    }

    protected override layout(): unknown {
      return this.#screen.layout();
    }
  };
}
