export const $ = (selector, root = document) => root.querySelector(selector);
export const $$ = (selector, root = document) => [...root.querySelectorAll(selector)];
export const textOf = (selector, root = document) =>
  $(selector, root)?.textContent.replace(/\s+/g, ' ').trim();

/** Sets an element's value as typing would. */
export function type(target, value) {
  const element = typeof target === 'string' ? $(target) : target;
  element.value = value;
  element.dispatchEvent(new Event('input', { bubbles: true }));
  return element;
}

export function press(element, key, modifiers = {}) {
  return element.dispatchEvent(
    new KeyboardEvent('keydown', { key, bubbles: true, cancelable: true, ...modifiers }),
  );
}

export const MARKUP = '<img src=x onerror="window.injected=true"> {{title}}';
