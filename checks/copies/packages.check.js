/** Copies, second builds and locked config, on packages from the registry. */
const { expect } = require('chai');
const { installed } = require('../support/install');

const DUAL = { axios: '1.22.0', 'date-fns': '4.4.0', luxon: '3.7.2', uuid: '11.1.1', zod: '4.6.7' };
const CONFIG = { config3: 'npm:config@3.3.12', config4: 'npm:config@4.4.2', convict: '6.2.5', 'deep-freeze': '0.0.1', envalid: '8.2.0' };
const PACKAGES = { ...DUAL, ...CONFIG };

describe('a package with two builds', () => {
  /** Stubs each function of one build, and reads it in the other through a module that destructured it. */
  const SWEEP = `import { writeFileSync } from 'node:fs'; import { createRequire } from 'node:module'; import { stub } from 'stubguard';
    const [name, require] = [process.argv[2], createRequire(import.meta.url)];
    const [esm, cjs] = [await import(name), require(name)];
    const keys = Object.keys(esm).filter((key) => key !== 'default' && typeof esm[key] === 'function' && key in cjs).slice(0, 60);
    const [pattern, list] = ['{' + keys.map((key, i) => key + ': v' + i) + '}', '[' + keys.map((key, i) => 'v' + i) + ']'];
    writeFileSync('user.cjs', \`const \${pattern} = require('\${name}'); exports.held = () => \${list};\`);
    writeFileSync('user.mjs', \`const \${pattern} = await import('\${name}'); export const held = () => \${list};\`);
    const users = [require('./user.cjs'), await import('./user.mjs')], wrong = [];
    for (const build of [esm, cjs]) keys.forEach((key, i) => {
      const read = () => users.map(({ held }) => held()[i]);
      const [real, replacement] = [read(), () => {}];
      const guard = stub(build, key, replacement);
      if (read().some((each) => each !== replacement)) wrong.push('missed ' + key);
      guard.reset();
      if (read().some((each, n) => each !== real[n])) wrong.push('not undone ' + key);
    });
    console.log(JSON.stringify({ count: keys.length, wrong }));`;

  for (const name of Object.keys(DUAL)) {
    it(`is stubbed in both: ${name}`, () => {
      const { count, wrong } = installed(PACKAGES, { 'sweep.mjs': SWEEP }).json(['sweep.mjs', name]);
      expect(wrong).to.deep.equal([]);
      expect(count).to.be.above(5);
    });
  }

  it('has its methods patched and spied on in a build that loads later', () => {
    const main = `import { createRequire } from 'node:module'; import axios from 'axios'; import { DateTime } from 'luxon';
      import { fake, patchMethod, spy } from 'stubguard';
      fake(axios, 'get').resolves('fake'); patchMethod(DateTime, 'toISO', () => 'patched'); const made = spy(DateTime, 'utc');
      const require = createRequire(import.meta.url), luxon = require('luxon'), time = luxon.DateTime.utc(2020);
      const adapter = async () => ({ status: 200, data: 'real' });
      console.log(JSON.stringify([await require('axios').get('/', { adapter }), time.toISO(), time instanceof luxon.DateTime, made.callCount]));`;
    expect(installed(PACKAGES, { 'main.mjs': main }).json(['main.mjs'])).to.deep.equal(['fake', 'patched', true, 1]);
  });
});

describe('locked config', () => {
  const DATA = "{ db: { host: 'real', port: 1 } }";
  const LIBRARIES = {
    'node-config 3': ["require('config3')", "config.get('db.host')", 'config.db'],
    'node-config 4': ["require('config4')", "config.get('db').get('host')", 'config.db'],
    'deep-freeze': [`require('deep-freeze')(${DATA})`, 'config.db.host', 'config.db'],
    'convict, frozen': ["require('deep-freeze')(require('convict')({ db: { host: { default: 'real' } } }).getProperties())", 'config.db.host', 'config.db'],
    envalid: ["require('envalid').cleanEnv({}, { host: require('envalid').str({ default: 'real' }) })", 'config.host', 'config'],
  };

  for (const [name, [made, read, holder]] of Object.entries(LIBRARIES)) {
    for (const first of ['', 'read();']) {
      it(`${name} is stubbed and undone ${first ? 'after' : 'before'} its first use`, () => {
        const seen = installed(PACKAGES, {
          'config/default.js': `module.exports = ${DATA};`,
          'settings.js': `module.exports = ${made};`,
          'user.js': `const config = require('./settings'); exports.read = () => ${read};`,
          'main.js': `const { stub } = require('stubguard'), config = require('./settings'), { read } = require('./user'), seen = []; ${first}
            for (const host of ['a', 'b']) { const guard = stub(${holder}, 'host', host); seen.push(read()); guard.reset(); seen.push(read()); }
            console.log(JSON.stringify(seen));`,
        }).json(['main.js']);
        expect(seen).to.deep.equal(['a', 'real', 'b', 'real']);
      });
    }
  }
});
