// This build injects no style tag, which a strict content security policy would block, and ships no types.
declare module 'sweetalert2/dist/sweetalert2.esm.js' {
  export { default } from 'sweetalert2';
}
