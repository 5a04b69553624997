/** The reports beside this file list every public declaration. After a change on purpose, `npm run api` writes them anew. */
const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { Extractor, ExtractorConfig } = require('@microsoft/api-extractor');
const { expect } = require('chai');
const { emptyFolder, ROOT } = require('../support/project');

/** Classes that users get instances of, and do not construct. The report does not tell them from the others. */
const ONLY_TYPES = ['Expectation', 'Matcher', 'SqlExpectation', 'SqlMock'];

function reportOn(entry) {
  const folder = emptyFolder();
  const declarations = path.join(ROOT, 'dist', `${entry}.d.ts`);
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: path.join(ROOT, 'package.json'),
    configObject: {
      projectFolder: ROOT,
      mainEntryPointFilePath: declarations,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions: { module: 'node16', target: 'es2022', strict: true, types: ['node'] }, files: [declarations] } },
      apiReport: { enabled: true, reportFileName: entry, reportFolder: folder, reportTempFolder: folder, includeForgottenExports: true },
    },
  });
  Extractor.invoke(config, { localBuild: true, messageCallback: (message) => (message.handled = true) });
  return fs.readFileSync(path.join(folder, `${entry}.api.md`), 'utf8');
}

for (const [entry, specifier] of [['index', 'stubguard'], ['sql', 'stubguard/sql']]) {
  describe(specifier, () => {
    let report;
    before(() => (report = reportOn(entry)));

    it('has the declarations of its report', () => {
      const file = path.join(__dirname, `${entry}.api.md`);
      if (process.env.WRITE_API_REPORTS) fs.writeFileSync(file, report);
      expect(report, 'If this change is on purpose, run "npm run api"').to.equal(fs.readFileSync(file, 'utf8'));
    });

    it('has a doc comment on every export', () => {
      expect(report.match(/\(undocumented\)\nexport .*/g)).to.equal(null);
    });

    it('gives the declared values, and the same ones to require and to import', async () => {
      const declared = new Set([...report.matchAll(/^export (?:const|function|class) (\w+)/gm)].map(([, name]) => name));
      const required = require(specifier);
      expect(Object.keys(required)).to.have.members([...declared].filter((name) => !ONLY_TYPES.includes(name)));
      expect({ ...await import(pathToFileURL(path.join(ROOT, 'dist', `${entry}.mjs`))) }).to.deep.equal(required);
      for (const [name, value] of Object.entries(required)) if (typeof value === 'function') expect(value.name).to.equal(name);
    });
  });
}
