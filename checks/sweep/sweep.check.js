const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const { expect } = require('chai');
const { emptyFolder } = require('../../spec/support/project');
const packages = require('./packages');
const { sweeping } = require('./support');

describe('a sweep of every exported function and method', () => {
  const total = { changes: 0, effective: 0, advised: 0 };
  let project;

  before(() => {
    project = sweeping(Object.fromEntries(Object.entries(packages).map(([name, [version]]) => [name, version])));
  });

  after(() => console.log(`    ${total.changes} changes: ${total.effective} took effect, and for ${total.advised} refused ones the advised call did`));

  for (const [name, [, ...subjects]] of Object.entries(packages)) {
    it(`finds no miss, wrong undo or raw error in ${name}`, () => {
      for (const subject of subjects.length > 0 ? subjects : [`require('${name}')`]) {
        const report = project.sweep(`export const subject = ${subject};`);
        expect(report.faults).to.deep.equal([]);
        expect(report.effective).to.be.above(0);
        for (const count of Object.keys(total)) total[count] += report[count];
      }
    });
  }

  it('reports a change that misses, one that is not undone, and a raw error', () => {
    const { faults } = project.sweep(`
      export const subject = { run() {} };
      export const api = {
        ...require('stubguard'),
        stub: () => ({ reset() {} }),
        patch() { throw new TypeError('raw'); },
        patchMethod(target, key, replacement) { target[key] = replacement; return { reset() {} }; },
      };`);
    expect(faults).to.deep.equal(['stub exports.run: missed', 'patch exports.run: threw TypeError: raw', 'patchMethod exports.run: not restored']);
  });

  it('keeps real code from the network, from other processes and from files elsewhere', async () => {
    const outside = path.join(emptyFolder(), 'written');
    const server = net.createServer();
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    try {
      project.sweep(`
        import { writeFile } from 'node:fs/promises';
        const outcomes = await Promise.allSettled([
          () => require('node:net').connect(${server.address().port}, '127.0.0.1'),
          () => require('node:child_process').spawn(process.execPath, ['--version']),
          () => require('node:child_process').execFileSync(process.execPath, ['--version']),
          () => require('node:fs').writeFileSync(${JSON.stringify(outside)}, ''),
          () => writeFile(${JSON.stringify(outside)}, ''),
        ].map(async (attempt) => attempt()));
        await writeFile('outcomes.json', JSON.stringify(outcomes.map(({ reason }) => reason?.code)));
        export const subject = {};`);
    } finally {
      server.close();
    }
    expect(JSON.parse(project.read('outcomes.json'))).to.deep.equal(Array(5).fill('FENCED'));
    expect(fs.existsSync(outside)).to.equal(false);
  });
});
