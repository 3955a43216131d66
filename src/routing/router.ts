import { Addressing, type RoutingMode } from './addressing.js';
import { CustomRoute, type RouteDefinition } from './custom-route.js';
import { encodeText } from './escaping.js';
import { RouteTable } from './navigo.js';
import { STANDARD_PATTERN, spellPath } from './path-patterns.js';
import { Route } from './route.js';
import { DEFAULT_ACTION, type Defaults, type Routes, buildUrl, parseUrl, splitUrl } from './url-format.js';

const NO_DEFAULTS: Defaults = { module: '', action: DEFAULT_ACTION };
/** The order in which routes are tried. */
const [APPLICATION, MODULE, STANDARD] = [0, 1, 2];

/** Knows the application's routes. It is also a Route itself: that of the current page. */
export class Router extends Route {
  static #instance: Router | undefined;

  /** @internal */
  addressing = new Addressing();
  /**
   * How the running Application is asked to go elsewhere.
   * @internal
   */
  redirect: ((url: string) => void) | undefined;

  /** @internal */
  readonly routes: Routes;
  /**
   * The routes that were added with no module, until the Application has seen whose they are.
   * @internal
   */
  readonly unclaimed: RouteDefinition[] = [];

  #defaults = NO_DEFAULTS;
  /** What was set before the Application started. */
  #preset: Partial<Defaults> | undefined;

  private constructor() {
    const routes: Routes = new RouteTable();
    routes.add(STANDARD_PATTERN, null, STANDARD);
    super(parseUrl('', routes, NO_DEFAULTS));
    this.routes = routes;
  }

  static getInstance(): Router {
    return (Router.#instance ??= new Router());
  }

  /** A parameter of the current page. After an `await`, read a controller's or view's `this.router`. */
  static get(name: number | string, decode = false): string | null {
    return Router.getInstance().get(name, decode);
  }

  /** Adds an application route. Without `module`, the path's first segment names it or, if that is none, the path starts below the module that has the action. */
  static addRoute(path: string, action: string, module?: string | null, raw = false): void {
    const route = new CustomRoute({ path, action, raw }, module ?? path.split('/').find(Boolean) ?? '');
    const { routes, unclaimed } = Router.getInstance();
    routes.remove((other, rank) => rank === APPLICATION && other!.path === path);
    routes.add(route.pattern, route, APPLICATION);
    if (module == null) unclaimed.push({ path, action, raw });
  }

  /** Leaves a page that is past the end for `lastPage`. Views do this themselves when they know the total. */
  static exceedingPaginationFallback(lastPage = 1): void {
    const router = Router.getInstance();
    if (router.getPage() > lastPage) router.redirect?.(router.getPageUrl(lastPage));
  }

  /** Sets how URLs appear in the address bar. `Application.configure()` calls this. */
  configure({ mode, base }: { mode?: RoutingMode; base?: string }): void {
    this.addressing = new Addressing(mode, base);
  }

  /** Sets a module's routes, whose paths start below the module's name. */
  setModuleRoutes(module: string, routes: readonly RouteDefinition[]): void {
    const belowModule = (route: RouteDefinition): CustomRoute =>
      new CustomRoute({ ...route, path: `/${module}/${route.path}`.replace('//', '/') }, module);
    const added = routes.map(belowModule);
    this.routes.remove((other, rank) => rank === MODULE && other!.module === module);
    for (const route of added) this.routes.add(route.pattern, route, MODULE);
  }

  /** Before `run()`, this chooses the first page. */
  override setModule(module: string): void {
    super.setModule(module);
    if (!this.redirect) this.#preset = { ...this.#preset, module };
  }

  override setAction(action: string | null): void {
    super.setAction(action);
    if (!this.redirect) this.#preset = { ...this.#preset, action: this.action };
  }

  /**
   * The first URL, with the module and the action that were set beforehand.
   * @internal
   */
  takePreset(url: string): string {
    const preset = this.#preset;
    this.#preset = undefined;
    return preset ? buildUrl({ ...this.parse(url).state, ...preset }) : url;
  }

  /** Sets what the empty URL stands for. */
  setDefaults(module: string, action = DEFAULT_ACTION): void {
    this.#defaults = { module, action };
  }

  getDefaultUrl(): string {
    const { module, action } = this.#defaults;
    return module && `${encodeText(module)}/${encodeText(action)}`;
  }

  /** Reads an application URL, a path that starts with the base, or a full address. It does not navigate. */
  parse(url: string): Route {
    return new Route(parseUrl(this.addressing.toUrl(url), this.routes, this.#defaults));
  }

  /** The `href` for an application URL, in the configured mode and under the base path. */
  href(url: string): string {
    return this.addressing.href(url);
  }

  routePathMatchesUrl(path: string, url: string): boolean {
    const route = new CustomRoute({ path, action: DEFAULT_ACTION }, '');
    return route.pattern.test(spellPath(splitUrl(this.addressing.toUrl(url))[0]));
  }
}
