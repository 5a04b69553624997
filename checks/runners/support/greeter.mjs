import { hostname } from './host.cjs';

export const greet = () => `hello, ${hostname()}`;
