const os = require('node:os');
const assert = require('node:assert');
const ms = require('ms');
const { internals, patch, patchMethod, stub, stubEnv } = require('stubguard');
const { realFakeReal } = require('../support/cycle');
const rates = require('./cjs/rates');
const shop = require('./cjs/shop');
const Store = require('./cjs/store');

describe('reach in CommonJS', () => {
  const [first, second] = [new Store(), new Store()];
  const { save } = first;

  it('1: an export, called as a member', () => realFakeReal(shop.byMember, 10, 1, () => stub(rates, 'rate', () => 1)));
  it('2: an export, destructured at load', () => realFakeReal(shop.byCopy, 10, 1, () => stub(rates, 'rate', () => 1)));
  it('an export, inside its own module', () => realFakeReal(() => rates.price(1), 12, 3, () => stub(rates, 'rate', () => 1)));
  it('6: a private function, by name', () => realFakeReal(() => rates.price(1), 12, 2, () => stub(internals(rates), 'round', () => 0)));
  it('6: a private function, by identity', () => realFakeReal(() => rates.price(1), 12, 2, () => patch(internals(rates).round, () => 0)));
  it('8: a private const', () => realFakeReal(() => rates.price(1), 12, 10, () => stub(internals('./cjs/rates'), 'MARGIN', 0)));
  it('11: a function held in a table', () => realFakeReal(shop.byTable, 10, 1, () => patch(rates.rate, () => 1)));

  it('11: a function held as a listener', () => {
    realFakeReal(shop.byListener, 'real', 'fake', () => patch(shop.onOrder, (order) => (order.seen = 'fake')));
  });

  it('12: a package whose export is the function', () => realFakeReal(shop.timeout, 1000, 5, () => patch(ms, () => 5)));
  it('14: a prototype method', () => realFakeReal(() => first.get(), 'real get', 'fake', () => patchMethod(Store, 'get', () => 'fake')));
  it('15: a method bound in the constructor', () => realFakeReal(save, 'real save', 'fake', () => patchMethod(Store, 'save', () => 'fake')));

  it('16: an arrow field, on all instances', () => {
    const sizes = () => [first, second, new Store()].map(({ size }) => size());
    realFakeReal(sizes, Array(3).fill('real size'), Array(3).fill('fake'), () => patchMethod(Store, 'size', () => 'fake'));
  });

  it('17: a private method', () => realFakeReal(() => first.lookUp(), 'real key', 'fake', () => patchMethod(Store, '#key', () => 'fake')));
  it('20: a destructured built-in, by name', () => realFakeReal(shop.host, os.hostname(), 'fake', () => stub(os, 'hostname', () => 'fake')));
  it('20: a destructured built-in, by identity', () => realFakeReal(shop.host, os.hostname(), 'fake', () => patch(os.hostname, () => 'fake')));
  it('21: frozen config, by its export', () => realFakeReal(shop.dailyLimit, 100, 1, () => stub(rates, 'limits', { daily: 1 })));

  it('22: an environment variable, back to absent', () => {
    realFakeReal(shop.region, undefined, 'eu', () => stubEnv('SHOP_REGION', 'eu'));
    assert(!('SHOP_REGION' in process.env));
  });

  it('24: two stubs of one method, undone oldest first', () => {
    const older = stub(Store.prototype, 'get', () => 'older');
    const newer = stub(Store.prototype, 'get', () => 'newer');
    older.reset();
    assert.strictEqual(first.get(), 'newer');
    newer.reset();
    assert.strictEqual(first.get(), 'real get');
  });
});
