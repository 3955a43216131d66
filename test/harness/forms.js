import { PageRequest, render } from 'pair-spa';
import { $ } from './dom.js';

afterEach(() => {
  for (const host of document.querySelectorAll('.form-host')) host.remove();
  localStorage.clear();
});

/** Puts a template on the page, with no Application. */
export function show(template, host) {
  host ??= document.body.appendChild(
    Object.assign(document.createElement('div'), { className: 'form-host' }),
  );
  render(template, host);
  return host;
}

/** Shows a form with its labels, and gives its element. */
export const showForm = (form) => $('form', show(form.render(form.renderFields())));

export const submit = (element) => PageRequest.fromForm(element);

export const post = (data) => new PageRequest({ data });
