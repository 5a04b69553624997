const { expect } = require('chai');
const { internals, patch, stub } = require('stubguard');
const { realFakeReal } = require('../support/cycle');
const { project } = require('../support/project');
const { refuses } = require('../support/refusal');

const FORMS = {
  'a byte-order mark': (text) => `\uFEFF${text}`,
  'CRLF': (text) => text.replaceAll('\n', '\r\n'),
  'CR alone': (text) => text.replaceAll('\n', '\r'),
  'a shebang': (text) => `#!/usr/bin/env node\n${text}`,
  'a shebang and a directive with no semicolon': (text) => `#!/usr/bin/env node\r\n'use strict'\r\n${text}`,
  'no final newline': (text) => text.trimEnd(),
  'a comment as its last line': (text) => `${text}// the end`,
  'no semicolons': (text) => text.replaceAll(';', ''),
  'non-ASCII names': (text) => `/* 😀 */ ${text.replaceAll('step', 'größe𠮷')}`,
  'everything on one line': (text) => text.replace(/\s*\n\s*/g, ''),
  'bytes that are not UTF-8': (text) => Buffer.from(`// caf\xe9\n${text}`, 'latin1'),
  'a name like those that the rewrite adds': (text) => text.replaceAll('step', '$sg'),
};
const BODY = 'const BASE = 1;\nconst step = (n) => n + 1;\nfunction next() {\n  return step(BASE);\n}\n';
const SOURCES = { cjs: `${BODY}exports.next = next;\n`, mjs: `${BODY}export { next };\n` };

async function check(name, source) {
  const app = project({ [name]: source });
  const module = name.endsWith('mjs') ? await app.import(name) : app.require(name);
  realFakeReal(module.next, 2, 6, () => stub(internals(app.path(name)), 'BASE', 5));
  realFakeReal(module.next, 2, 0, () => patch(module.next, () => 0));
}

describe('source files as people save them', () => {
  for (const [extension, source] of Object.entries(SOURCES)) {
    for (const [name, save] of Object.entries(FORMS)) it(`.${extension} with ${name}`, () => check(`module.${extension}`, save(source)));
    for (const folder of ['two words', 'c#', '100% (old)', '%20', 'café']) it(`.${extension} under "${folder}"`, () => check(`${folder}/module.${extension}`, source));
  }

  it('a top-level return', () => check('module.cjs', `${SOURCES.cjs}return;\nthrow new Error('unreachable');`));
  it('sloppy mode', () => check('module.cjs', `var package = 010, let = 1; <!-- old\nif (package) function hoisted() {}\n${SOURCES.cjs}`));
  it('an empty file', () => expect(Object.keys(internals(project({ 'module.cjs': '' }).require('module.cjs')))).to.deep.equal([]));
});

describe('a file past a limit', () => {
  const cases = {
    'nested too deeply (the limit is 1,000 levels)': `exports.f = function deep() { return 1; }; exports.data = ${'['.repeat(1100)}${']'.repeat(1100)};`,
    'longer than 20,000,000 characters': `exports.f = function long() { return 1; }; // ${'x'.repeat(20_000_000)}`,
  };
  for (const [reason, source] of Object.entries(cases)) {
    it(`loads untouched, and says that it is ${reason}`, () => {
      const module = project({ 'module.cjs': source }).require('module.cjs');
      refuses(() => patch(module.f, () => 2), 'UNPARSABLE', 'module.cjs', reason, 'Use stub()');
      refuses(() => internals(module), 'UNPARSABLE', reason);
      realFakeReal(() => module.f(), 1, 2, () => stub(module, 'f', () => 2));
    });
  }

  it('is not one with a long chain of operators or branches', () => {
    return check('module.cjs', `${SOURCES.cjs}exports.text = ${"'a' + ".repeat(3000)}''; ${'if (BASE > 1) {} else '.repeat(1200)};`);
  });
});
