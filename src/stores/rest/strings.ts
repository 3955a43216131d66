// Texts that only a program with a server needs, kept apart so that no other loads them.
import { type Strings, type TranslationVars, Translator } from '../../support/translator.js';

export function textsIn(strings: Strings): (key: string, vars?: TranslationVars) => string {
  return (key, vars = null) => {
    Translator.getInstance().addDefaults(strings);
    return Translator.do(key, vars);
  };
}

export const serverText = /* @__PURE__ */ textsIn({
  en: {
    APP_IS_BEHIND: 'The server’s data has been through the migration "%s". Update the application to go on.',
    CLAUSE_IGNORED: 'The server ignores "%s" on %s, although the resource’s settings declare it.',
    NOT_THE_SERVER: 'an answer that is not the server’s own',
    PUT_BACK_WITHOUT: 'These fields of %s could not be put back, and need setting again: %s.',
    SERVER_IS_BEHIND: 'The server has not yet run the migration "%s".',
    UNKNOWN_FIELD: 'The server does not have this field.',
    USER_CHANGED: 'Nothing was saved, because the user who began this is no longer signed in.',
  },
  it: {
    APP_IS_BEHIND:
      'I dati del server hanno subito la migrazione "%s". Aggiorna l’applicazione per continuare.',
    CLAUSE_IGNORED: 'Il server ignora "%s" su %s, benché le impostazioni della risorsa lo dichiarino.',
    NOT_THE_SERVER: 'una risposta che non viene dal server',
    PUT_BACK_WITHOUT: 'Questi campi di %s non sono stati ripristinati, e vanno impostati di nuovo: %s.',
    SERVER_IS_BEHIND: 'Il server non ha ancora eseguito la migrazione "%s".',
    UNKNOWN_FIELD: 'Il server non ha questo campo.',
    USER_CHANGED: 'Non è stato salvato nulla, perché chi aveva iniziato l’operazione non è più connesso.',
  },
});
