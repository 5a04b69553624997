import os, * as osNamespace from 'node:os';
import ms from 'ms';
import { internals, patch, stub } from 'stubguard';
import { realFakeReal } from '../../support/cycle.js';
import * as barrel from './barrel.mjs';
import * as invoice from './invoice.mjs';
import * as tax from './tax.mjs';

describe('reach in ES modules', () => {
  const total = () => tax.total(10);

  it('3: a named export', () => realFakeReal(invoice.byName, 5, 0, () => stub(tax, 'tax', () => 0)));
  it('3: a named export, seen through a re-export', () => realFakeReal(invoice.byReexport, 5, 0, () => stub(tax, 'tax', () => 0)));
  it('3: a named export, stubbed on a re-export', () => realFakeReal(invoice.byName, 5, 0, () => stub(barrel, 'levy', () => 0)));
  it('4: a default export', () => realFakeReal(invoice.byDefault, 'EUR', 'XXX', () => stub(tax, 'default', () => 'XXX')));
  it('5: a call inside one module, by name', () => realFakeReal(total, 16, 11, () => stub(tax, 'tax', () => 0)));
  it('5: a call inside one module, by identity', () => realFakeReal(total, 16, 11, () => patch(tax.tax, () => 0)));
  it('7: a private function', () => realFakeReal(total, 16, 11, () => stub(internals(tax), 'round', () => 0)));
  it('9: a private const', () => realFakeReal(total, 16, 15, () => stub(internals('./tax.mjs'), 'FEE', 0)));
  it('10: an exported const', () => realFakeReal(() => [invoice.rate(), total()], [0.5, 16], [1, 21], () => stub(tax, 'RATE', 1)));
  it('12: a package whose export is the function', () => realFakeReal(invoice.timeout, 1000, 5, () => patch(ms, () => 5)));
  it('18: a constructor', () => realFakeReal(invoice.ledger, 'real', 'fake', () => patch(tax.Ledger, class { kind = 'fake'; })));
  it('19: a built-in, on its default', () => realFakeReal(invoice.host, os.hostname(), 'fake', () => stub(os, 'hostname', () => 'fake')));
  it('19: a built-in, on its namespace', () => realFakeReal(invoice.host, os.hostname(), 'fake', () => stub(osNamespace, 'hostname', () => 'fake')));
  it('19: a built-in, by identity', () => realFakeReal(invoice.host, os.hostname(), 'fake', () => patch(os.hostname, () => 'fake')));
  it('21: frozen config, by its export', () => realFakeReal(invoice.dailyLimit, 100, 1, () => stub(tax, 'limits', { daily: 1 })));
});
