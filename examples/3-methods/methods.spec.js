const { expect } = require('chai');
const { patchMethod, unpatchAll } = require('stubguard');
const Report = require('./report');

describe('methods', () => {
  it('fakes one, while the rest of the class runs for real', () => {
    patchMethod(Report, 'load', () => [{ item: 'bolts', count: 3 }]);
    expect(new Report().render()).to.match(/^bolts: 3\nprinted \d{4}/);
  });

  it('undoes several patches at once', () => {
    const special = new Report();
    patchMethod(Report, 'load', () => []);
    patchMethod(Report, '#footer', () => 'end');
    patchMethod(special, 'load', () => [{ item: 'nuts', count: 1 }]);
    expect([new Report().render(), special.render()]).to.deep.equal(['end', 'nuts: 1\nend']);

    unpatchAll();
    expect(() => special.render()).to.throw('not reachable');
  });
});
