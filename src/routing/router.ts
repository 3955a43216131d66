import { Addressing, type RoutingMode } from './addressing.js';
import { CustomRoute, type RouteDefinition } from './custom-route.js';
import { encodeText } from './escaping.js';
import { Route } from './route.js';
import { DEFAULT_ACTION, type Defaults, parseUrl } from './url-format.js';

const NO_DEFAULTS: Defaults = { module: '', action: DEFAULT_ACTION };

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

  #defaults = NO_DEFAULTS;
  readonly #applicationRoutes = new Map<string, CustomRoute>();
  readonly #moduleRoutes = new Map<string, CustomRoute[]>();

  private constructor() {
    super(parseUrl('', [], NO_DEFAULTS));
  }

  static getInstance(): Router {
    return (Router.#instance ??= new Router());
  }

  /** A parameter of the current page. After an `await`, read a controller's or view's `this.router`. */
  static get(name: number | string, decode = false): string | null {
    return Router.getInstance().get(name, decode);
  }

  /** Adds an application route. Without `module`, the path's first segment names it. */
  static addRoute(path: string, action: string, module?: string | null, raw = false): void {
    const route = new CustomRoute({ path, action, raw }, module ?? path.split('/').find(Boolean) ?? '');
    Router.getInstance().#applicationRoutes.set(path, route);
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
    this.#moduleRoutes.set(module, routes.map(belowModule));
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
    const routes = [...this.#applicationRoutes.values(), ...[...this.#moduleRoutes.values()].flat()];
    return new Route(parseUrl(this.addressing.toUrl(url), routes, this.#defaults));
  }

  /** The `href` for an application URL, in the configured mode and under the base path. */
  href(url: string): string {
    return this.addressing.href(url);
  }

  routePathMatchesUrl(path: string, url: string): boolean {
    const route = new CustomRoute({ path, action: DEFAULT_ACTION }, '');
    return parseUrl(this.addressing.toUrl(url), [route], NO_DEFAULTS).custom === route;
  }
}
