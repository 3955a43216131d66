import type { TemplateResult } from 'lit/html.js';
import { Application } from './application.js';
import { type Template, fillTemplate } from './page/template.js';

/** Fills templates other than the application's own, as Pair's class of this name does. */
export const TemplateRenderer = {
  /** The template with its placeholders filled for the current page. Unknown ones are left empty. */
  parse(template: Template): TemplateResult {
    const app = Application.getInstance();
    return fillTemplate(template, app, app.pageContent);
  },
};
