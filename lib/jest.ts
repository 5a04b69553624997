/** `stubguard/jest`: the value of Jest's `runtime` option. It gives the rewrite, automatic reset and verification. */
import { Runtime } from './runners/jest/runtime';

export = Runtime as new (...args: never[]) => object;
