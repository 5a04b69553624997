const fs = require('node:fs');
const path = require('node:path');
const { expect } = require('chai');
const { internals, patch } = require('stubguard');
const { realFakeReal } = require('../support/cycle');
const { project, ROOT } = require('../support/project');

describe('real packages', () => {
  it('lodash: a function inside its wrappers can be patched', () => {
    const lodash = require('lodash');
    realFakeReal(() => lodash([1, 2]).map(lodash.toString).value(), ['1', '2'], ['x', 'x'], () => patch(lodash.toString, () => 'x'));
    expect(internals(lodash).VERSION).to.equal(lodash.VERSION);
  });

  it('a minified bundle can be patched', () => {
    const lodash = project({ 'min.js': fs.readFileSync(path.join(ROOT, 'node_modules/lodash/lodash.min.js')) }).require('min.js');
    realFakeReal(() => lodash.chunk([1, 2], 1), [[1], [2]], [], () => patch(lodash.chunk, () => []));
  });

  it('acorn parses as it does without the hook', () => {
    const app = project({ 'main.js': "console.log(JSON.stringify(require('acorn').parse(require('fs').readFileSync(require.resolve('ms'), 'utf8'), { ecmaVersion: 2020 })))" });
    expect(app.json(['main.js'])).to.deep.equal(JSON.parse(app.node(['main.js'], { bare: true }).stdout));
  });
});
