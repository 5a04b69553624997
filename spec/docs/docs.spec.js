const fs = require('node:fs');
const path = require('node:path');
const { expect } = require('chai');
const stubguard = require('stubguard');
const { scripts } = require('../../package.json');
const { filesOf, textOf } = require('../support/markdown');
const { project, ROOT, run, succeeded } = require('../support/project');

const PAGES = ['README.md', 'CONTRIBUTING.md', ...fs.readdirSync(path.join(ROOT, 'docs')).map((name) => `docs/${name}`)];
const TYPES = { module: 'node20', target: 'es2022', lib: ['es2023', 'esnext.disposable'], types: ['node', 'mocha'], strict: true, noEmit: true, skipLibCheck: true };

const anchorsOf = (page) => [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) => title.toLowerCase().replace(/[^\w -]/g, '').replaceAll(' ', '-'));

describe('the manual', () => {
  for (const page of PAGES) {
    const files = filesOf(page);
    const specs = Object.keys(files).filter((name) => name.includes('.spec.'));
    const typed = specs.some((name) => name.endsWith('.ts'));

    if (Object.keys(files).length > 0) {
      it(`${page} has code that works`, () => {
        const app = project({ ...files, 'tsconfig.json': { compilerOptions: TYPES } });
        const { failed, passed } = app.mocha([...(typed ? ['--require', 'tsx'] : []), ...specs], { bare: true });
        expect(failed).to.deep.equal({});
        expect(passed).to.have.length(Object.values(files).join().match(/\bit\(/g).length);
        if (typed) succeeded(app.node([require.resolve('typescript/bin/tsc')], { bare: true }));
      });
    }

    it(`${page} has no broken link`, () => {
      for (const [link, file, anchor] of textOf(page).replace(/^```[^]*?^```/gm, '').matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)) {
        const target = file ? path.join(path.dirname(page), file) : page;
        expect(fs.existsSync(path.join(ROOT, target)), link).to.equal(true);
        if (anchor) expect(anchorsOf(target), link).to.include(anchor);
      }
    });
  }

  it('names every export', () => {
    const names = [...Object.keys(stubguard), ...Object.keys(require('stubguard/sql'))];
    expect(names.filter((name) => !new RegExp(`\`${name}\\b`).test(textOf('docs/api.md')))).to.deep.equal([]);
  });

  it('gives a remedy for every error code, and for no other', () => {
    const codes = (page, pattern) => [...textOf(page).matchAll(pattern)].map(([, code]) => code);
    expect(codes('docs/errors.md', /^\| `(\w+)`/gm)).to.have.members(codes('lib/registry/errors.ts', /\| '(\w+)'/g));
  });

  it('has a demonstration that shows real, patched and real, and a miss explained', () => {
    const output = succeeded(run(process.execPath, scripts.start.split(' ').slice(1), { cwd: ROOT, bare: true }));
    const [before, patched, reset] = output.match(/\d{4}-.*Z/g);
    expect([before, patched, reset]).to.deep.equal(['2030-01-01T14:05:00.000Z', '1970-01-01T04:00:00.000Z', before]);
    expect(output).to.include('the stub of mail.send').and.include('Use patch(mail.send, …)').and.include('1 passing');
  });
});
