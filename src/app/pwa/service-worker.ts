// Offers a new version of the application. A tab reloads only when its own user says so.
import { messageOf } from '../../support/errors.js';
import { Logger } from '../../support/logger.js';
import { Translator } from '../../support/translator.js';
import type { Runtime } from '../runtime.js';

/** An installed application may stay open for days. */
const UPDATE_CHECK = 3_600_000;

/** A worker controls only what lies below its own folder, unless its server allows more. */
async function register(folder: string, base: string): Promise<ServiceWorkerRegistration | undefined> {
  const workers = globalThis.navigator?.serviceWorker;
  if (!workers) return undefined;
  const url = new URL(`${folder.replace(/\/$/, '')}/sw.js`, document.baseURI);
  if (base.startsWith(new URL('.', url).pathname)) return workers.register(url);
  return workers.register(url, { scope: base }).catch((error: unknown) =>
    workers.register(`${base}sw.js`).catch(() => {
      throw new Error(
        `${messageOf(error)} To cover the application, serve it from ${base}, or with the header "Service-Worker-Allowed: ${base}".`,
      );
    }),
  );
}

export async function registerServiceWorker(
  { toasts, shell, dialogs, signal }: Runtime,
  folder: string,
  base: string,
): Promise<ServiceWorkerRegistration | null> {
  // The application runs without a worker too. A test tool that blocks them gives no registration.
  const registration = await register(folder, base).catch((error: unknown) =>
    Logger.warning(`The service worker in ${folder} was not registered: ${messageOf(error)}`),
  );
  if (!registration) return null;
  let isOffered = false;

  async function update(): Promise<void> {
    isOffered = false;
    if (shell.hasUnsavedInput() && !(await dialogs.confirmLeaving())) return offer();
    const { waiting } = registration!;
    if (!waiting) return location.reload();
    isOffered = true;
    waiting.addEventListener('statechange', () => waiting.state === 'activated' && location.reload());
    // The message that Workbox's workers wait for.
    waiting.postMessage({ type: 'SKIP_WAITING' });
  }

  function offer(): void {
    if (isOffered) return;
    isOffered = true;
    const action = { label: Translator.do('RELOAD'), run: () => update().catch(Logger.error) };
    toasts.show({ title: Translator.do('NEW_VERSION'), message: '', type: 'info', duration: 0, action });
  }

  function watch(): void {
    const { installing, active } = registration!;
    installing?.addEventListener('statechange', () => active && installing.state === 'installed' && offer());
  }
  registration.addEventListener('updatefound', watch, { signal });
  watch();
  if (registration.waiting && registration.active) offer();
  const timer = setInterval(() => void registration.update().catch(() => undefined), UPDATE_CHECK);
  signal?.addEventListener('abort', () => clearInterval(timer));
  return registration;
}
