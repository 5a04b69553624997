export * from './tax.mjs';
export { tax as levy } from './tax.mjs';
