import { Router } from '../routing/router.js';
import { NotFoundError, PairError, messageOf } from '../support/errors.js';
import { Translator } from '../support/translator.js';
import type { Module, ModuleSource } from './module.js';

export function pageNotFound(url: string): NotFoundError {
  return new NotFoundError('PAGE_NOT_FOUND', Translator.do('PAGE_NOT_FOUND_TEXT', `/${url}`));
}

/** The application's modules, each loaded on first use. A load that failed is tried again. */
export class ModuleLoader {
  readonly #modules = new Map<string, ModuleSource>();

  get names(): string[] {
    return [...this.#modules.keys()];
  }

  add(name: string, source: ModuleSource): void {
    if (name === 'raw' || name === 'ajax')
      throw new PairError('INVALID_MODULE', `"${name}" is a URL prefix, and cannot name a module.`);
    if (typeof source !== 'function' && !source?.controller && !source?.views) {
      throw new PairError('INVALID_MODULE', `The module "${name}" has neither a controller nor views.`);
    }
    this.#modules.set(name, source);
    Router.getInstance().setModuleRoutes(name, typeof source === 'function' ? [] : (source.routes ?? []));
  }

  async load(name: string): Promise<Module> {
    const source = this.#modules.get(name);
    if (!source) throw pageNotFound(name);
    if (typeof source !== 'function') return source;

    let loaded: Module | { default: Module };
    try {
      loaded = await source();
    } catch (cause) {
      throw new PairError(
        'MODULE_LOAD_FAILED',
        Translator.do('MODULE_LOAD_FAILED', [name, messageOf(cause)]),
        { cause },
      );
    }
    const module = 'default' in loaded ? loaded.default : loaded;
    this.add(name, module);
    return module;
  }
}
