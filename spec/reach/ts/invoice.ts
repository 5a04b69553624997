import { hostname } from 'node:os';
import { levy, tax } from './barrel.js';
import currency, { RATE } from './tax.js';

export const taxes = (): number[] => [tax(10), levy(10)];
export const unit = (): string => currency();
export const rate = (): number => RATE;
export const host = (): string => hostname();
