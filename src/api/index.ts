// The `pair-spa/api` entry point, reserved for the serving side of the REST protocol. It exports nothing yet.
// oxlint-disable-next-line unicorn/require-module-specifiers
export {};
