// The page's half of Web Push. push-worker.js is the worker's.
import { fromBase64 } from '../../support/base64.js';
import { PairError } from '../../support/errors.js';
import { Logger } from '../../support/logger.js';
import type { Runtime } from '../runtime.js';

type HeaderValues = Readonly<Record<string, string>>;

export interface PairPushHelper {
  isSupported(): boolean;
  /** Asks the user's permission if need be, and posts `{ subscription }`. */
  subscribe(options: {
    vapidPublicKey: string;
    subscribeUrl?: string;
    headers?: HeaderValues;
  }): Promise<PushSubscription>;
  /** Posts `{ endpoint }`. False if there was no subscription. */
  unsubscribe(options?: { unsubscribeUrl?: string; headers?: HeaderValues }): Promise<boolean>;
}

declare global {
  /** There after `loadPwaScripts()` with its second flag. */
  var PairPush: PairPushHelper;
}

async function post(url: string, body: unknown, headers?: HeaderValues): Promise<void> {
  const init = {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', ...headers },
    body: JSON.stringify(body),
  };
  const { ok, status } = await fetch(url, { ...init, redirect: 'error' });
  if (!ok) throw new PairError('BAD_REPLY', `${url} answered with status ${status}.`);
}

function readKey(key: string): Uint8Array<ArrayBuffer> {
  if (!/^[\w+/-]{87}=?$/.test(key))
    throw new PairError('INVALID_ARGUMENT', 'The vapidPublicKey must be a P-256 public key in base64url.');
  return fromBase64(key.replaceAll('-', '+').replaceAll('_', '/'));
}

export function pairPush(runtime: Runtime, registration: ServiceWorkerRegistration | null): PairPushHelper {
  const manager = registration?.pushManager;
  // The worker asks an open page to go to a notification's route, which then guards its unsaved input.
  const onMessage = ({ data }: MessageEvent<{ pairRoute?: string } | null>): void => {
    if (typeof data?.pairRoute === 'string')
      runtime.applicationFor().navigate(data.pairRoute).catch(Logger.error);
  };
  if (manager) navigator.serviceWorker.addEventListener('message', onMessage, { signal: runtime.signal });

  return {
    isSupported: () => manager !== undefined,
    async subscribe({ vapidPublicKey, subscribeUrl = '/push/subscribe', headers }) {
      const applicationServerKey = readKey(vapidPublicKey);
      if (!manager)
        throw new PairError('NOT_SUPPORTED', 'Push needs a service worker, and a browser with Web Push.');
      await navigator.serviceWorker.ready;
      const subscription = await manager.subscribe({ userVisibleOnly: true, applicationServerKey });
      await post(subscribeUrl, { subscription }, headers);
      return subscription;
    },
    async unsubscribe({ unsubscribeUrl = '/push/unsubscribe', headers } = {}) {
      const subscription = await manager?.getSubscription();
      if (!subscription) return false;
      await post(unsubscribeUrl, { endpoint: subscription.endpoint }, headers);
      return subscription.unsubscribe();
    },
  };
}
