import {
  type AnyRecord,
  type Application,
  Controller,
  type ModelClass,
  type Module,
  PairError,
  Translator,
  html,
  icon,
} from '../index.js';
import { searchIcon } from '../icons/index.js';
import { own } from '../support/objects.js';
import { Admin, type AdminModel, admins, policyAllows, tallyParts } from './admin.js';
import { ListScreen } from './list/list-screen.js';
import type { AdminOptions } from './options.js';
import { type ScreenClass, handler, text, viewOf } from './screen.js';
import { listStrings } from './strings/list.js';
import { fileParts, later, loadFilePartsFor } from './later.js';

const PERMISSIONS = { default: 'list', new: 'create' };

function checkOptions(model: ModelClass, options: AdminOptions): void {
  const { columns = [], filters = [], search = [], fields = [], totals = [], editable = [] } = options;
  const { sort, labels, colors, inputs, tabs, sections = [], show } = options;
  const { schema } = model;
  if (!schema)
    throw new PairError(
      'INVALID_MODULE',
      'adminModule() takes a model: a class made by ActiveRecord.define().',
    );
  const columnNames = columns.map((column) =>
    typeof column === 'string' ? column : column.render ? column.sortBy : column.name,
  );
  const names = [
    ...columnNames,
    ...filters,
    ...search,
    ...fields,
    ...totals,
    ...editable,
    tabs,
    ...[...sections, show ?? {}, ...(show?.sections ?? [])].flatMap((part) => part.fields ?? []),
    ...Object.keys({ ...sort, ...labels, ...colors, ...inputs }),
  ];
  // The models on the other side of a relation may be declared later. Such names are checked on first use.
  const isFar = (name: string): boolean =>
    name.includes('.') ||
    tallyParts(name)[0] !== undefined ||
    (model as AdminModel).getLinks().some((link) => link.name === name);
  for (const name of names) if (typeof name === 'string' && !isFar(name)) schema.property(name);
}

const screen = (load: () => Promise<ScreenClass>): ReturnType<typeof viewOf> =>
  viewOf(async (view) => {
    const admin = admins.get(view.router.module)!;
    const { model } = admin;
    const [Screen] = await Promise.all([
      load(),
      loadFilePartsFor([model, ...model.getRelations().map((one) => one.model)]),
    ]);
    fileParts?.showUploads(model.getStore(), view.request.signal);
    return new Screen(admin, view);
  });

let ownSearch: (() => unknown) | undefined;

/** Ctrl+K, and the button for those who do not know it or have no keyboard. */
function offerPalette(app: Application, signal: AbortSignal): void {
  const open = handler({ app }, async () => (await later(import('./palette.js'))).openPalette(app, signal));
  const onKeydown = (event: KeyboardEvent): void => {
    if (event.key !== 'k' || !(event.ctrlKey || event.metaKey) || event.defaultPrevented) return;
    // A host page may have a use of its own for the key.
    if (app.isEmbedded && !(event.target as Element).closest?.('.pair')) return;
    event.preventDefault();
    open();
  };
  const button = (): unknown =>
    html`<button class="pair-button pair-palette-button" aria-keyshortcuts="Control+K" @click=${open}>
      ${icon(searchIcon)}<span>${text('GO_TO')}</span> <kbd aria-hidden="true">Ctrl K</kbd>
    </button>`;

  globalThis.addEventListener?.('keydown', onKeydown, { signal });
  const search = (): unknown => (app.getMenuItems().length > 0 ? button() : '');
  // The button of an earlier run would open a palette that is already aborted.
  const current = app.config.widgets?.search;
  if (!current || current === ownSearch) app.configure({ widgets: { search: (ownSearch = search) } });
}

/** A module with a model's screens: `default`, `show/<key>`, `new`, `edit/<key>` and `import`. */
export function adminModule<R extends AnyRecord>(
  model: ModelClass<R>,
  given: NoInfer<AdminOptions<R>> = {},
): Module {
  const options = given as unknown as AdminOptions;
  checkOptions(model, options);
  const editing = (): Promise<typeof import('./edit/edit-screen.js')> =>
    later(import('./edit/edit-screen.js'));
  const editView = screen(async () => (await editing()).EditScreen);

  class AdminController extends Controller {
    protected override async _init(): Promise<void> {
      const { action, module } = this.router;
      const isSaving =
        this.request.isPost() && (action === 'new' || action === 'edit') && !own(options.views, action);
      if (isSaving) await (await editing()).saveSubmission(admins.get(module)!, this);
    }
  }

  return {
    title: options.title,
    icon: options.icon,
    group: options.group,
    strings: options.strings,
    controller: AdminController,
    views: {
      default: screen(async () => ListScreen),
      show: screen(async () => (await later(import('./detail-screen.js'))).DetailScreen),
      new: editView,
      edit: editView,
      import: screen(async () => (await later(import('./transfer/import-screen.js'))).ImportScreen),
      ...options.views,
    },
    // What a policy says of one record is asked once that is loaded.
    canAccess: (action, user) =>
      policyAllows(model, action === 'new' ? 'create' : action === 'import' ? action : 'list') &&
      (options.can?.(own(PERMISSIONS, action) ?? action, { user }) ?? true),
    setup(app, name, signal) {
      Translator.getInstance().addDefaults(listStrings);
      if (admins.size === 0) offerPalette(app, signal);
      admins.set(name, new Admin(model, options, name));
      signal.addEventListener('abort', () => admins.delete(name));
    },
  };
}
