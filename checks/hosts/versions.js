/** The versions of Jest and Vitest that the checks install, with the tools that go with each. */
const COMPILERS = { '@babel/core': '7.29.21', '@babel/preset-env': '7.29.20', '@swc/core': '1.16.31', '@swc/jest': '0.2.39', 'ts-jest': '29.4.15', typescript: '5.9.3' };

const jestWith = (version) => ({ version, dependencies: { jest: version, 'jest-environment-jsdom': version, ...COMPILERS } });
const vitestWith = (version) => ({
  version,
  dependencies: { vitest: version, '@vitest/coverage-v8': version, '@vitest/coverage-istanbul': version, vite: '8.4.4', jsdom: '31.3.0' },
});

module.exports = { JESTS: ['29.7.0', '30.5.2'].map(jestWith), VITESTS: ['4.1.12', '5.1.2'].map(vitestWith) };
