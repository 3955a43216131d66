// The only file that knows sweetalert2. It is loaded on first use, and shows one popup at a time.
import type { SweetAlertOptions, default as Swal } from 'sweetalert2';
import { Logger } from '../../support/logger.js';

export interface PopupContent {
  title: string;
  text: string;
  icon: 'success' | 'error' | 'warning' | 'info' | 'question' | null;
  confirmText?: string;
  cancelText?: string;
  isDangerous?: boolean;
  /** Makes it a toast. */
  toast?: { position: string; duration: number };
}

let library: Promise<typeof Swal> | undefined;

/** Button texts are parsed as HTML. */
function escapeHtml(text: string): string {
  return text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function toOptions({
  title,
  text,
  icon,
  confirmText,
  cancelText,
  isDangerous,
  toast,
}: PopupContent): SweetAlertOptions {
  return {
    titleText: title,
    text,
    icon: icon ?? undefined,
    showConfirmButton: confirmText !== undefined,
    confirmButtonText: escapeHtml(confirmText ?? ''),
    showCancelButton: cancelText !== undefined,
    cancelButtonText: escapeHtml(cancelText ?? ''),
    animation: false,
    buttonsStyling: false,
    customClass: {
      container: 'pair-dialog',
      confirmButton: `pair-button ${isDangerous ? 'pair-danger' : 'pair-primary'}`,
      cancelButton: 'pair-button',
    },
    ...(toast
      ? {
          toast: true,
          position: toast.position as 'top',
          timer: toast.duration || undefined,
          showCloseButton: true,
        }
      : { heightAuto: false, focusCancel: isDangerous, returnFocus: false }),
  };
}

/** With no network the library may not load, and a question must still be asked. */
function showNatively({ title, text, cancelText }: PopupContent): boolean {
  const message = [title, text].filter(Boolean).join('\n\n');
  if (cancelText !== undefined) return confirm(message);
  alert(message);
  return false;
}

/** Tells whether the user confirmed. Aborting the signal closes the popup, and counts as no. */
export async function showPopup(content: PopupContent, signal: AbortSignal): Promise<boolean> {
  library ??= import('sweetalert2/dist/sweetalert2.esm.js').then((loaded) => loaded.default);
  const swal = await library.catch((error: unknown) => {
    library = undefined;
    Logger.error(error);
  });
  if (signal.aborted) return false;
  if (!swal) return showNatively(content);

  const opener = document.activeElement as HTMLElement | null;
  const answer = swal.fire(toOptions(content));
  const popup = swal.getPopup();
  const close = (): void => {
    if (swal.getPopup() === popup) swal.close();
  };
  signal.addEventListener('abort', close);

  const { isConfirmed } = await answer;
  signal.removeEventListener('abort', close);
  // The library would do this on a timer, and so take the focus back from the page that follows.
  if (!content.toast && !signal.aborted) opener?.focus({ preventScroll: true });
  return isConfirmed && !signal.aborted;
}
