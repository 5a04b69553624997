/** The oldest and newest drivers of the peer range, and those between at which something that sqlMock relies on has changed. */
const path = require('node:path');
const { expect } = require('chai');
const { filesIn, ROOT, succeeded } = require('../../spec/support/project');
const { installed } = require('../support/install');

const VERSIONS = { pg: ['8.0.0', '8.2.1', '8.5.1', '8.11.5', '8.23.1'], mysql2: ['3.0.0', '3.11.5', '3.22.6', '3.27.0'] };

describe('the drivers of the peer range', () => {
  it('all work under sqlMock', () => {
    const drivers = Object.entries(VERSIONS).flatMap(([name, versions]) => versions.map((version) => [`${name}-${version}`, `npm:${name}@${version}`]));
    const shared = filesIn(path.join(ROOT, 'spec', 'sql'));
    const project = installed({ chai: '6.3.0', mocha: '12.0.3', ...Object.fromEntries(drivers) }, {
      ...filesIn(path.join(__dirname, 'versions')), 'support.js': shared['support.js'], 'rejections.js': shared['rejections.js'],
    });
    const run = project.mochaText(['--timeout', '20000', '--exit', 'drivers.spec.js'], { env: { VERSIONS: drivers.map(([alias]) => alias).join() } });
    expect(succeeded(run)).to.include(`${drivers.length * 4} passing`);
  });
});
