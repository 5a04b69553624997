/** Six ORMs and query builders under sqlMock, with expectations for the test's own statements only. */
const path = require('node:path');
const { expect } = require('chai');
const { filesIn, ROOT, succeeded } = require('../../spec/support/project');
const { installed } = require('../support/install');

const PACKAGES = {
  chai: '6.3.0', mocha: '12.0.3', mysql2: '3.27.0', pg: '8.23.1',
  'drizzle-orm': '0.45.4', knex: '3.3.0', kysely: '0.28.21', 'pg-promise': '12.7.1', sequelize: '6.37.8', typeorm: '1.1.4',
};

describe('ORMs under sqlMock', () => {
  it('read, write, commit and meet a duplicate key, on both drivers', () => {
    const support = filesIn(path.join(ROOT, 'spec', 'sql'))['support.js'];
    const project = installed(PACKAGES, { ...filesIn(path.join(__dirname, 'project')), 'support.js': support });
    expect(succeeded(project.mochaText(['--timeout', '60000', 'orms.spec.js']))).to.include('45 passing');
  });
});
