// The `pair-spa/admin` entry point, reserved for generated screens. It exports nothing yet.
// oxlint-disable-next-line unicorn/require-module-specifiers
export {};
