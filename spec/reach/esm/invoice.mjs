import { hostname } from 'node:os';
import ms from 'ms';
import { levy } from './barrel.mjs';
import currency, { Ledger, limits, RATE, tax } from './tax.mjs';

export const byName = () => tax(10);
export const byReexport = () => levy(10);
export const byDefault = () => currency();
export const rate = () => RATE;
export const ledger = () => new Ledger().kind;
export const host = () => hostname();
export const dailyLimit = () => limits.daily;
export const timeout = () => ms('1s');
