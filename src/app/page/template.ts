import { type TemplateResult, html } from 'lit/html.js';
import { Router } from '../../routing/router.js';
import { PairError } from '../../support/errors.js';
import { own } from '../../support/objects.js';
import type { Application } from '../application.js';

/** A Lit template with `{{placeholders}}` in its markup, or a function that gives one for each page. */
export type Template = TemplateResult | ((app: Application) => TemplateResult);

/** A piece of the template that draws itself for each page. */
export type Widget = (app: Application) => unknown;

const BUILT_IN_WIDGETS = ['menu', 'breadcrumb', 'logBar'];

const BUILT_IN_VALUES: Record<string, (app: Application) => unknown> = {
  title: (app) => app.getPageTitle(),
  heading: (app) => app.getPageHeading(),
  langCode: (app) => app.langCode,
  baseHref: () => new URL(Router.getInstance().addressing.base, location.href).href,
  styles: (app) => app.styles(),
  scripts: (app) => app.scripts(),
};

interface Compiled {
  strings: TemplateStringsArray;
  /** For each binding, a placeholder's name or the position of one of the template's own values. */
  slots: (string | number)[];
}

const compiled = new WeakMap<TemplateStringsArray, Compiled>();

/** Turns each placeholder in the markup into a binding. Values are never searched, so theirs stay text. */
function compile(source: TemplateStringsArray): Compiled {
  const strings: string[] = [];
  const slots: Compiled['slots'] = [];
  let isAfterSvg = false;
  for (const [position, written] of source.entries()) {
    // A parser drops a document's own tags, and the bindings in them, which would shift all that follow.
    // And setting the document's title would empty a `title` of the template's.
    const markup = written.replace(
      /<(\/?)(html|head|body|title|svg)(?=[\s>])/gi,
      (tag, slash, name: string) => {
        isAfterSvg ||= name === 'svg';
        if (name === 'title') return isAfterSvg ? tag : `<${slash}pair-title${slash ? '' : ' hidden'}`;
        return name === 'svg' ? tag : `<${slash}pair-${name}`;
      },
    );
    if (position > 0) slots.push(position - 1);
    for (const [index, piece] of markup.split(/\{\{\s*([\w.-]+)\s*\}\}/).entries())
      (index % 2 ? slots : strings).push(piece);
  }
  return { strings: Object.assign(strings, { raw: strings }), slots };
}

const isTemplate = (value: unknown): value is TemplateResult =>
  Array.isArray((value as TemplateResult | null)?.strings);

function printable(value: unknown): unknown {
  if (isTemplate(value)) return value;
  const { toString } = Object(value) as { toString: unknown };
  const hasText =
    typeof value !== 'function' &&
    toString &&
    toString !== Object.prototype.toString &&
    !Array.isArray(value);
  return hasText ? String(value) : '';
}

export function fillTemplate(template: Template, app: Application, content: unknown): TemplateResult {
  const source = typeof template === 'function' ? template(app) : template;
  if (!isTemplate(source))
    throw new PairError('INVALID_TEMPLATE', 'A template is made with html`…`, not from a string.');
  if (!compiled.has(source.strings)) compiled.set(source.strings, compile(source.strings));

  const { strings, slots } = compiled.get(source.strings)!;
  const valueOf = (slot: string | number): unknown => {
    if (typeof slot === 'number') return source.values[slot];
    if (slot === 'content') return content;
    if (own(app.config.widgets, slot) || BUILT_IN_WIDGETS.includes(slot)) return app.printWidget(slot);
    return own(BUILT_IN_VALUES, slot)?.(app) ?? printable(app.getVar(slot));
  };
  return html(strings, ...slots.map(valueOf));
}
