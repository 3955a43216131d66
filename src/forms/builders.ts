// Single controls, for pages that need no Form.
import type { TemplateResult } from 'lit/html.js';
import type { Attributes } from './control-settings.js';
import { ButtonControl, type ButtonType } from './controls/button.js';
import type { OptionSource } from './controls/options.js';
import { Select } from './controls/select.js';
import { TextControl } from './controls/text.js';
import { TextareaControl } from './controls/textarea.js';

export function buildInput(
  name: string,
  value: string | number | null = null,
  type = 'text',
  attributes: Attributes | null = null,
): TemplateResult {
  return new TextControl(name, { ...attributes, type }).value(value).render();
}

export function buildSelect(
  name: string,
  list: OptionSource,
  valueName = 'value',
  textName = 'text',
  value: unknown = null,
  attributes: Attributes | null = null,
  emptyText: string | null = null,
): TemplateResult {
  const select = new Select(name, { ...attributes }).options(list, valueName, textName).value(value);
  return (emptyText === null ? select : select.empty(emptyText)).render();
}

export function buildTextarea(
  name: string,
  rows: number,
  cols: number,
  value: string | null = null,
  attributes: Attributes | null = null,
): TemplateResult {
  return new TextareaControl(name, { ...attributes }).rows(rows).cols(cols).value(value).render();
}

export function buildButton(
  caption: string,
  type: ButtonType = 'submit',
  name: string | null = null,
  attributes: Attributes | null = null,
): TemplateResult {
  return new ButtonControl(name ?? 'button', { ...attributes, name })
    .buttonType(type)
    .caption(caption)
    .render();
}
