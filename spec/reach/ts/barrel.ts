export * from './tax.js';
export { tax as levy } from './tax.js';
