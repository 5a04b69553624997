/** The type specs, and lines against real packages, on the oldest TypeScript that we claim and the newest. */
const fs = require('node:fs');
const path = require('node:path');
const { expect } = require('chai');
const { filesIn, ROOT } = require('../../spec/support/project');
const { installed } = require('../support/install');

const COMPILERS = { oldest: 'npm:typescript@5.4.5', newest: 'npm:typescript@7.1.2' };
const PACKAGES = {
  '@aws-sdk/client-sqs': '3.1193.0', '@types/express': '5.0.6', '@types/lodash': '4.17.28', '@types/node': '22.20.8', '@types/pg': '8.23.1',
  axios: '1.22.0', ioredis: '5.11.1', mongodb: '6.22.0',
};
const compilerOptions = {
  target: 'es2022', lib: ['es2023', 'esnext.disposable'], module: 'nodenext', types: ['node'], strict: true, noEmit: true, skipLibCheck: true,
};

describe('the types', () => {
  for (const [name, version] of Object.entries(COMPILERS)) {
    it(`accept what is right and reject what is wrong on ${version}`, () => {
      const project = installed({ ...COMPILERS, ...PACKAGES }, {
        ...filesIn(path.join(ROOT, 'spec', 'types')),
        'packages.ts': fs.readFileSync(path.join(__dirname, 'packages.ts')),
        'tsconfig.json': { compilerOptions },
      });
      expect(project.node([path.join(project.packages, name, 'bin', 'tsc')])).to.deep.equal({ status: 0, stdout: '', stderr: '' });
    });
  }
});
