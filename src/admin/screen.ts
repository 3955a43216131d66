import {
  type AnyRecord,
  ForbiddenError,
  Logger,
  type ModelClass,
  type TranslationVars,
  Translator,
  type View,
} from '../index.js';
import { messageOf } from '../support/errors.js';
import type { Admin, AdminModel } from './admin.js';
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

/** Shows the view afresh after each change to the models. Changes that come meanwhile share one refresh. */
export function keepLive(view: View, models: readonly ModelClass[]): void {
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
  for (const model of new Set(models)) (model as AdminModel).onChange(() => void refresh(), signal);
}
