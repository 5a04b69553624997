/** The shared specs under the runners that load modules themselves. */
const { vitestConfig } = require('../../spec/hosts/projects');
const { jest, vitest } = require('../../spec/hosts/runs');
const { sharedSpecs } = require('../runners/shared');
const { JESTS, VITESTS } = require('./versions');

for (const { version, dependencies } of JESTS) {
  sharedSpecs({
    name: `Jest ${version}`,
    dependencies,
    concurrent: true,
    ownMock: /jest\.doMock/,
    files: { 'package.json': { jest: { runtime: 'stubguard/jest', transform: {}, testMatch: ['**/*.spec.js', '**/*.spec.mjs'] } } },
    run: (project, specs) => jest(project, ['--runInBand', ...specs], { node: ['--experimental-vm-modules'] }),
  });
}

for (const { version, dependencies } of VITESTS) {
  sharedSpecs({
    name: `Vitest ${version}`,
    dependencies,
    format: 'module',
    concurrent: true,
    ownMock: /vi\.doMock/,
    files: { 'vitest.config.mjs': vitestConfig() },
    run: (project, specs) => vitest(project, specs),
  });
}
