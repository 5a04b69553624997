/** One set of specs for every runner. They run in a project of their own, against the packed package. */
const fs = require('node:fs');
const path = require('node:path');
const { expect } = require('chai');
const ts = require('typescript');
const { filesIn, ROOT } = require('../../spec/support/project');
const { installed } = require('../support/install');

const OWN_ERROR = { has: /its own error/, lacks: /Missing call|stubguard:/ };

/** The tests that are to fail, by title. All others are to pass. */
const FAILURES = {
  throws: OWN_ERROR,
  'misses a call': { has: /Missing call: repo\.get\(1\), expected at .*verification\.spec\.m?js:8/ },
  'swallows an unexpected call': { has: /Unexpected call: repo\.get\(2\)/ },
  'fails before its call': OWN_ERROR,
  'has a cleanup that rejects': { has: /the pool would not close/ },
  'misses a call beside others': { has: /Missing call: repo\.get\(1\)/ },
  'fails because a stub missed': { has: /stubguard: the stub of .*send \(.*misses\.spec\.m?js:9\) missed a call[^]*mail\.cjs:8/ },
  'fails with no stub': OWN_ERROR,
};

const read = (...parts) => fs.readFileSync(path.join(ROOT, ...parts), 'utf8');
const under = (folder, files) => Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));
const titlesIn = (source) => [...source.matchAll(/\bit\('(.*?)'/g)].map(([, title]) => title);

/** The spec files, by path. Those of `spec/reach` have most of the 24 hard targets. */
function specFiles({ format, concurrent }) {
  const files = {
    'reach/commonjs.spec.js': read('spec/reach/commonjs.spec.js'),
    'reach/esm/esm.spec.mjs': read('spec/reach/esm/esm.spec.mjs'),
  };
  for (const [name, source] of Object.entries(filesIn(path.join(__dirname, 'specs')))) {
    if (name === 'concurrency.js' && !concurrent) continue;
    const file = `specs/${path.basename(name, '.js')}.spec`;
    if (format === 'module') files[`${file}.mjs`] = source.replace(/^const (\w+) = require\(('.*')\);/gm, asImport);
    else files[`${file}.js`] = source;
  }
  return files;
}

function asImport(_line, name, specifier) {
  return `import ${specifier === "'stubguard'" ? `* as ${name}` : name} from ${specifier};`;
}

function supportFiles({ ownMock }) {
  const compiled = ['barrel', 'invoice', 'tax'].map((name) =>
    [`reach/ts/${name}.js`, ts.transpile(read(`spec/reach/ts/${name}.ts`), { module: 'commonjs', target: 'es2022' })]);
  return {
    ...under('reach/cjs', filesIn(path.join(ROOT, 'spec/reach/cjs'))),
    ...under('reach/esm', filesIn(path.join(ROOT, 'spec/reach/esm'))),
    ...Object.fromEntries(compiled),
    ...under('support', filesIn(path.join(__dirname, 'support'))),
    'support/cycle.js': read('spec/support/cycle.js'),
    'support/abilities.cjs': `exports.ownMock = ${JSON.stringify(ownMock?.source)};`,
  };
}

/**
 * Declares the suite of one runner, which is to provide `describe`, `it` and its hooks as globals.
 * - `name` is the suite's title. `dependencies` and `files` are as for `installed`.
 * - `run(project, specs)` runs the files at those relative paths. It gives `{ passed, failed }`: the titles that passed, and the
 *   text of each failure by title. A hook or a file that fails is to be in `failed` under some other title.
 * - `format: 'module'` makes the specs ES modules, in which `require` is still to be defined.
 * - `concurrent` says that it has `it.concurrent`, or node:test's option `concurrency`.
 * - `ownMock` matches its own call for replacing a module, if it may refuse ours.
 */
function sharedSpecs(runner) {
  describe(`the shared specs under ${runner.name}`, () => {
    const specs = specFiles(runner);
    const titles = Object.values(specs).flatMap(titlesIn);
    let outcome;

    before(async () => {
      const project = installed({ ms: '2.1.3', ...runner.dependencies }, { ...supportFiles(runner), ...specs, ...runner.files });
      outcome = await runner.run(project, Object.keys(specs));
    });

    it('hold the 24 hard targets', () => {
      expect(new Set(titles.map((title) => parseInt(title)).filter(Boolean))).to.have.all.keys(Array.from({ length: 24 }, (_, i) => i + 1));
    });

    it('pass, but for those that are to fail', () => {
      const unplanned = Object.entries(outcome.failed).filter(([title]) => !(title in FAILURES));
      expect(unplanned.map((failure) => failure.join(': ')).join('\n\n')).to.equal('');
      expect(outcome.passed).to.have.members(titles.filter((title) => !(title in FAILURES)));
    });

    for (const [title, { has, lacks }] of Object.entries(FAILURES).filter(([each]) => titles.includes(each))) {
      it(`fail the test that ${title}`, () => {
        expect(outcome.failed[title], title).to.match(has);
        if (lacks) expect(outcome.failed[title]).not.to.match(lacks);
      });
    }
  });
}

module.exports = { sharedSpecs };
