/** The package's main file holds every algorithm; this one holds scrypt alone. */
declare module 'hash-wasm/dist/scrypt.umd.min.js' {
  export { scrypt } from 'hash-wasm';
}
