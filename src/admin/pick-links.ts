import { Form, type KeyPart, PageRequest, html } from '../index.js';
import type { AdminLink } from './links.js';
import { Modal } from './modal.js';
import { text } from './screen.js';

/** Asks which records to link. Undefined if the user cancels. */
export function pickLinks(
  { far, label }: AdminLink,
  note: string,
  signal: AbortSignal,
): Promise<KeyPart[] | undefined> {
  const modal = new Modal<KeyPart[]>(text('ADD_LINKS', label), signal);
  const form = new Form().unguarded().novalidate();
  const control = form.references('keys').source(far.referenceSource()).label(label).required().autofocus();

  async function submit(element: HTMLFormElement): Promise<void> {
    if (await form.isValid(PageRequest.fromForm(element))) modal.close(control.getValue() as KeyPart[]);
  }
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    void submit(event.target as HTMLFormElement);
  };
  const buttons = modal.buttons(html`<button class="pair-button pair-primary">${text('ADD')}</button>`);
  modal.element.classList.add('pair-picking');
  modal.show(
    html`<p>${note}</p>
      <div @submit=${onSubmit}>${form.render(html`${form.renderFields()}${buttons}`)}</div>`,
  );
  return modal.closed;
}
