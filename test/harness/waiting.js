import { expect } from 'chai';

/** Resolves with the first truthy result of `read`. The test's own time limit ends a wait that is in vain. */
export async function until(read) {
  for (;;) {
    const result = await read();
    if (result) return result;
    await nextTask();
  }
}

/** Resolves after every promise callback that is already due. */
export const nextTask = () => new Promise((resolve) => setTimeout(resolve));

/** A promise that the test resolves when it chooses. */
export function gate() {
  let open;
  const passed = new Promise((resolve) => (open = resolve));
  return { open, passed };
}

/** The error with which a promise, or a function, fails. */
export async function failureOf(work) {
  try {
    await (typeof work === 'function' ? work() : work);
  } catch (error) {
    return error;
  }
  return expect.fail('Expected a failure, and there was none.');
}

/** Keeps the console quiet in a suite that provokes errors. */
export function muteConsole() {
  const { error, warn } = console;
  beforeEach(() => Object.assign(console, { error() {}, warn() {} }));
  afterEach(() => Object.assign(console, { error, warn }));
}
