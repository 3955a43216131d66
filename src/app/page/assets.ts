import { PairError } from '../../support/errors.js';
import { Logger } from '../../support/logger.js';

export interface ScriptAttributes {
  type?: 'module' | 'text/javascript' | 'application/javascript';
  integrity?: string;
  crossorigin?: 'anonymous' | 'use-credentials';
  charset?: string;
}

const SCRIPT_ATTRIBUTES = ['type', 'integrity', 'crossorigin', 'charset'];

/** The style sheets and scripts that the application asked for. Real elements, since Lit does not run scripts. */
export class Assets {
  readonly #links = new Map<string, HTMLElement>();
  readonly #scripts = new Map<string, HTMLElement>();
  /** The source texts of this page's inline scripts. These elements never run, so a template may place them. */
  #sources: HTMLElement[] = [];
  /** Each with the scripts that it waits for. */
  #inline: { script: string | (() => void); after: HTMLElement[] }[] = [];
  readonly #settled = new Set<HTMLElement>();
  #isPageShown = false;

  get links(): HTMLElement[] {
    return [...this.#links.values()];
  }

  get scripts(): HTMLElement[] {
    return [...this.#scripts.values(), ...this.#sources];
  }

  addLink(rel: string, href: string): void {
    if (this.#links.has(href) || typeof document === 'undefined') return;
    this.#links.set(href, Object.assign(document.createElement('link'), { rel, href }));
    this.#flushIfShown();
  }

  addScript(src: string, defer: boolean, async: boolean, attributes: ScriptAttributes): void {
    const unknown = Object.keys(attributes).find((name) => !SCRIPT_ATTRIBUTES.includes(name));
    if (unknown)
      throw new PairError(
        'INVALID_ARGUMENT',
        `loadScript() takes the attributes ${SCRIPT_ATTRIBUTES.join(', ')}, not "${unknown}".`,
      );
    if (this.#scripts.has(src) || typeof document === 'undefined') return;

    const script = Object.assign(document.createElement('script'), { src, defer, async });
    for (const [name, value] of Object.entries(attributes)) script.setAttribute(name, value as string);
    script.onload = script.onerror = () => {
      this.#settled.add(script);
      this.#flushIfShown();
    };
    this.#scripts.set(src, script);
    this.#flushIfShown();
  }

  addInline(script: string | (() => void)): void {
    if (typeof script === 'string' && typeof document !== 'undefined')
      this.#sources.push(
        Object.assign(document.createElement('script'), { type: 'text/plain', text: script }),
      );
    this.#inline.push({ script, after: [...this.#scripts.values()] });
    this.#flushIfShown();
  }

  /** Holds new assets back while a page loads, and adds them once it shows. */
  setPageShown(isShown: boolean): void {
    if (this.#isPageShown && !isShown) this.#sources = [];
    this.#isPageShown = isShown;
    this.#flushIfShown();
  }

  remove(): void {
    this.#isPageShown = false;
    for (const element of [...this.links, ...this.scripts]) element.remove();
  }

  #flushIfShown(): void {
    if (!this.#isPageShown) return;
    // A manifest counts only in the head, wherever the template put it.
    const isMisplaced = (element: HTMLElement): boolean =>
      !element.isConnected || element.matches('body link[rel=manifest]');
    document.head.append(...[...this.links, ...this.#scripts.values()].filter(isMisplaced));
    while (this.#inline[0]?.after.every((script) => this.#settled.has(script)))
      run(this.#inline.shift()!.script);
  }
}

function run(script: string | (() => void)): void {
  if (typeof script === 'string') {
    document.head.appendChild(Object.assign(document.createElement('script'), { text: script })).remove();
    return;
  }
  try {
    script();
  } catch (error) {
    Logger.error(error);
  }
}
