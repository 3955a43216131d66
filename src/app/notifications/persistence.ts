// Notifications that must outlive the page itself, as on a redirect to another site and back.
import { LocalState } from '../../support/local-state.js';
import type { Dialogs, Modal } from './dialogs.js';
import type { ToastContent, Toasts } from './toasts.js';

const stored = new LocalState('notifications');

const hasTitle = (value: unknown): boolean => typeof (value as Modal | null)?.title === 'string';

/** Stores what is waiting or showing, and forgets each as soon as the user has seen it on this page. */
export function persistNotifications(toasts: Toasts, dialogs: Dialogs): void {
  const kept = toasts.all;
  const saveToasts = (): void => {
    const unseen = kept.filter((toast) => toasts.all.includes(toast));
    stored.set(
      'toasts',
      unseen.map(({ title, message, type }) => ({ title, message, type })),
    );
  };
  saveToasts();
  toasts.onClose = saveToasts;

  if (dialogs.modal) stored.set('modal', dialogs.modal);
  dialogs.onModalClosed = () => stored.delete('modal');
}

export function restoreNotifications(toasts: Toasts, dialogs: Dialogs): void {
  const [storedToasts, modal] = [stored.get('toasts'), stored.get('modal')];
  // What was stored on this very page is still in memory.
  if (toasts.onClose) return;
  stored.clear();

  if (Array.isArray(storedToasts))
    for (const toast of storedToasts.filter(hasTitle)) toasts.show(toast as ToastContent);
  if (hasTitle(modal)) dialogs.queueModal(modal as Modal);
}
