// The `pair-spa/sync` entry point, reserved for the offline store. It exports nothing yet.
// oxlint-disable-next-line unicorn/require-module-specifiers
export {};
