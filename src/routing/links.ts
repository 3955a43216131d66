// Turns clicks on links and form submissions, inside the application's element, into navigations.
import type { Addressing } from './addressing.js';

export interface LinkHandlers {
  currentUrl(): string;
  follow(url: string): void;
  post(url: string, form: HTMLFormElement, submitter: HTMLElement | null): void;
}

/** Pair writes links relative to the application's base, such as `orders/edit/4`. */
const isApplicationUrl = (text: string): boolean => /^(?![a-z][a-z\d+.-]*:)[^/\\#?.\s]/i.test(text);

const isAnchor = (text: string): boolean => /^#(?!\/)/.test(text);

const opensElsewhere = (target: string | null): boolean => Boolean(target) && target !== '_self';

/** The application URL that a link or a form names, or null if it leads elsewhere. */
function urlAt(address: string, addressing: Addressing, handlers: LinkHandlers): string | null {
  if (isApplicationUrl(address)) return address;
  if (address.startsWith('?')) return handlers.currentUrl().replace(/[?#].*/, '') + address;
  // A `<base>` element must not carry a route in a hash off to another page.
  const base = address.startsWith('#/') ? location.href : document.baseURI;
  return URL.canParse(address, base) ? addressing.fromAddress(new URL(address, base)) : null;
}

/** In HTML or in SVG. */
function linkAt(event: Event): Element | undefined {
  const link = event.composedPath().find((node) => node instanceof Element && node.localName === 'a') as
    Element | undefined;
  return link?.matches('[href]:not([download], [rel~=external i])') ? link : undefined;
}

/** Gives a Pair-style link its real address before it is used, so that a new tab or a copy of it works too. */
function completeLink(event: Event, addressing: Addressing): Element | undefined {
  const link = linkAt(event);
  const href = link?.getAttribute('href') ?? '';
  if (isApplicationUrl(href)) link!.setAttribute('href', addressing.href(href));
  return link;
}

function onClick(event: MouseEvent, addressing: Addressing, handlers: LinkHandlers): void {
  const link = completeLink(event, addressing);
  const isModified = event.button !== 0 || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
  if (!link || event.defaultPrevented || isModified || opensElsewhere(link.getAttribute('target'))) return;

  const href = link.getAttribute('href')!;
  if (isAnchor(href)) {
    if (addressing.mode === 'history') return;
    // Following the anchor would overwrite the route.
    event.preventDefault();
    document.getElementById(href.slice(1))?.scrollIntoView();
    return;
  }

  const url = urlAt(href, addressing, handlers);
  if (url === null) return;
  event.preventDefault();
  handlers.follow(url);
}

function onSubmit(event: SubmitEvent, addressing: Addressing, handlers: LinkHandlers): void {
  const form = event.target as HTMLFormElement;
  const { submitter } = event;
  // Attributes, because a control named `action` or `method` hides the form's property.
  const setting = (name: string): string =>
    submitter?.getAttribute(`form${name}`) ?? form.getAttribute(name) ?? '';
  const method = setting('method').toLowerCase();
  if (event.defaultPrevented || method === 'dialog' || opensElsewhere(setting('target'))) return;

  const action = setting('action');
  const url = action === '' || isAnchor(action) ? handlers.currentUrl() : urlAt(action, addressing, handlers);
  if (url === null) return;
  event.preventDefault();
  if (method === 'post') return handlers.post(url, form, submitter);

  const entries = [...new FormData(form, submitter)];
  const query = new URLSearchParams(
    entries.map(([name, value]) => [name, value instanceof File ? value.name : value]),
  );
  // Other filters make another list, in which the page number means nothing.
  const path = url.replace(/[?#].*/, '').replace(/\/page-\d+$/, '');
  handlers.follow(query.size > 0 ? `${path}?${query.toString()}` : path);
}

export function interceptLinks(
  root: HTMLElement,
  addressing: Addressing,
  handlers: LinkHandlers,
  signal: AbortSignal,
): void {
  root.addEventListener('pointerover', (event) => completeLink(event, addressing), { signal });
  root.addEventListener('focusin', (event) => completeLink(event, addressing), { signal });
  root.addEventListener('click', (event) => onClick(event, addressing, handlers), { signal });

  const submit = (event: Event): void => onSubmit(event as SubmitEvent, addressing, handlers);
  root.addEventListener('submit', submit, { signal });
  // A submit event does not leave its shadow root, but the click or the focus that comes before it does.
  function reachIntoShadows(event: Event): void {
    const path = event.composedPath();
    for (const node of path.slice(0, path.indexOf(root)))
      if (node instanceof ShadowRoot) node.addEventListener('submit', submit, { signal });
  }
  for (const type of ['click', 'focusin'])
    root.addEventListener(type, reachIntoShadows, { signal, capture: true });
}
