import * as os from 'node:os';
import { internals, patch, patchMethod, stub } from 'stubguard';
import * as barrel from './barrel.js';
import { realFakeReal } from './cycle.cjs';
import * as invoice from './invoice.js';
import * as tax from './tax.js';

const total = (): number => tax.total(10);
const ledger = new tax.Ledger();

it('an export', () => realFakeReal(invoice.taxes, [5, 5], [0, 0], () => stub(tax, 'tax', () => 0)));
it('a re-export', () => realFakeReal(() => invoice.taxes()[1], 5, 0, () => stub(barrel, 'levy', () => 0)));
it('a default export', () => realFakeReal(invoice.unit, 'EUR', 'XXX', () => stub(tax, 'default', () => 'XXX')));
it('an inner call, by name', () => realFakeReal(total, 16, 11, () => stub(tax, 'tax', () => 0)));
it('an inner call, by identity', () => realFakeReal(total, 16, 11, () => patch(tax.tax, () => 0)));
it('an exported const', () => realFakeReal(() => [invoice.rate(), total()], [0.5, 16], [1, 21], () => stub(tax, 'RATE', 1)));
it('a private function', () => realFakeReal(total, 16, 11, () => stub(internals(tax), 'round', () => 0)));
it('a private const', () => realFakeReal(total, 16, 15, () => stub(internals('./tax.js'), 'FEE', 0)));
it('an arrow field', () => realFakeReal(ledger.size, 1, 0, () => patchMethod(tax.Ledger, 'size', () => 0)));
it('a private method', () => realFakeReal(() => ledger.lookUp(), 'real', 'fake', () => patchMethod(tax.Ledger, '#key', () => 'fake')));
it('a built-in', () => realFakeReal(invoice.host, os.hostname(), 'fake', () => stub(os, 'hostname', () => 'fake')));
