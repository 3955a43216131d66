import {
  type AppUser,
  Controller,
  Form,
  type Module,
  type RemoteUser,
  Router,
  type TemplateResult,
  Translator,
  View,
  html,
  nothing,
} from '../index.js';
import { messageOf } from '../support/errors.js';
import { text } from './screen.js';
import { signInStrings } from './strings/sign-in.js';

/** Whatever knows who is signed in: a RestStore, a SyncedStore, or an object of the application's own. */
export interface Accounts {
  readonly user: RemoteUser | null;
  /** What it throws is shown to the user. */
  signIn(email: string, password: string): Promise<unknown>;
  signOut(): unknown;
  onUserChange?(listener: () => void): () => void;
  /** With unsent writes, signing out asks first. */
  readonly status?: { pending: number; problems: number };
}

export interface SignInOptions {
  /** Gives the application's user, as with `canAccess` or `landing`, for the one that the server describes. */
  toUser?(user: RemoteUser): AppUser;
  /** Shown above the form: a text or a Lit template. */
  intro?: unknown;
}

/** The actions `login` and `logout`. With this module, every other needs a user. */
export function signInModule(accounts: Accounts, options: SignInOptions = {}): Module {
  const currentUser = (): AppUser | null =>
    accounts.user && (options.toUser?.(accounts.user) ?? accounts.user);

  let isOwnChange = false;

  /** These actions redirect by themselves. */
  async function changeUser(change: () => unknown): Promise<void> {
    isOwnChange = true;
    try {
      await change();
    } finally {
      isOwnChange = false;
    }
  }

  function signInForm(): Form {
    const form = new Form().unguarded().classForForm('pair-card pair-sign-in');
    form
      .text('email', { autocomplete: 'username', autocapitalize: 'none' })
      .inputmode('email')
      .label(text('EMAIL'))
      .required()
      .autofocus();
    form.password('password', { autocomplete: 'current-password' }).label(text('PASSWORD')).required();
    return form;
  }

  class SignInController extends Controller {
    async loginAction(): Promise<void> {
      const { app, request } = this;
      if (!request.isPost()) return;
      const form = signInForm();
      app.headless();
      if (!(await form.isValid(request))) return;
      try {
        await changeUser(() => accounts.signIn(request.get('email')!.trim(), request.get('password')!));
      } catch (error) {
        return void form.setErrors({ '': messageOf(error) }, request);
      }
      app.setCurrentUser(currentUser());
      app.redirectToIntended();
    }

    async logoutAction(): Promise<void> {
      const { app, request } = this;
      // Opening an address must not sign anyone out.
      if (!request.isPost()) return app.redirectToUserDefault();
      const { pending = 0, problems = 0 } = accounts.status ?? {};
      const question = { confirmText: text('SIGN_OUT'), danger: true };
      if (
        pending + problems > 0 &&
        !(await app.confirm(text('UNSENT_WORK', pending + problems), text('UNSENT_WORK_TEXT'), question))
      )
        return void app.headless();
      await changeUser(() => accounts.signOut());
      app.setCurrentUser(null);
      app.redirectToUserDefault();
    }
  }

  class SignInView extends View {
    protected override render(): void {
      this.app.pageTitle(text('SIGN_IN'));
    }

    protected override layout(): TemplateResult {
      const form = signInForm();
      return form.render(
        html`${options.intro ? html`<p>${options.intro}</p>` : nothing}${form.renderFields()}
          <button class="pair-button pair-primary">${text('SIGN_IN')}</button>`,
      );
    }
  }

  return {
    controller: SignInController,
    views: { login: SignInView },
    setup(app, name, signal) {
      const account = (): unknown =>
        app.currentUser
          ? html`<form method="post" action="${name}/logout">
              <button class="pair-button">${text('SIGN_OUT')}</button>
            </form>`
          : nothing;
      Translator.getInstance().addDefaults(signInStrings);
      app.configure({ loginUrl: `${name}/login`, widgets: { account, ...app.config.widgets } });
      app.guestModule(name, ['login', 'logout']);
      app.setCurrentUser(currentUser());

      function refreshWhenIdle(): void {
        if (signal.aborted) return;
        if (app.isLoading) setTimeout(refreshWhenIdle, 50);
        else if (Router.getInstance().module !== name) void app.refresh();
        else if (app.currentUser) app.redirectToIntended();
      }
      // The session ended or changed hands, here or in another tab. What is on screen was the last user's.
      const stop = accounts.onUserChange?.(() => {
        if (accounts.user?.id === app.currentUser?.id) return;
        app.setCurrentUser(currentUser());
        if (!isOwnChange) refreshWhenIdle();
      });
      if (stop) signal.addEventListener('abort', stop);
    },
  };
}
