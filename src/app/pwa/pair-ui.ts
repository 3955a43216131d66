// Toasts for scripts that are no part of the application's modules.
import type { Application } from '../application.js';
import type { Toast, ToastOptions, ToastType } from '../notifications/toasts.js';

interface Shown extends ToastOptions {
  title?: string;
  message?: string;
  type?: ToastType;
}

type Shorthand = (title: string | Shown, message?: string, options?: ToastOptions) => Toast;

export interface PairUi {
  toast: Record<ToastType, Shorthand> & {
    show(toast: Shown): Toast;
    configure(settings: { driver?: string; position?: string }): void;
  };
}

declare global {
  /** There after `loadPwaScripts()` with its first flag. */
  var PairUI: PairUi;
}

export function pairUi(app: Application): PairUi {
  const show = ({ title = '', message, type, ...options }: Shown): Toast =>
    app.toast(title, message, type, options);
  const ofType =
    (type: ToastType): Shorthand =>
    (title, message, options) =>
      show(typeof title === 'string' ? { ...options, title, message, type } : { type, ...title });
  return {
    toast: {
      show,
      info: ofType('info'),
      success: ofType('success'),
      warning: ofType('warning'),
      error: ofType('error'),
      configure({ driver, position }) {
        if (driver) app.setToastDriver(driver);
        if (position) app.setToastPosition(position);
      },
    },
  };
}
