/** Replace a function, call it once, put it back. */
const assert = require('node:assert');
const { print, serve } = require('../measure');

const target = { get: (n) => n };
const fake = () => 0;

function use() {
  assert(target.get(1) === 0);
}

const TOOLS = {
  stub: ({ stub } = require('stubguard')) => () => {
    const guard = stub(target, 'get', fake);
    use();
    guard.reset();
  },
  patch: ({ patch } = require('stubguard')) => () => {
    const guard = patch(target.get, fake);
    use();
    guard.reset();
  },
  'sinon.replace': (sinon = require('sinon')) => () => {
    sinon.replace(target, 'get', fake);
    use();
    sinon.restore();
  },
  'sinon.stub': (sinon = require('sinon')) => () => {
    sinon.stub(target, 'get').callsFake(fake);
    use();
    sinon.restore();
  },
  tinyspy: ({ restoreAll, spyOn } = require('tinyspy')) => () => {
    spyOn(target, 'get', fake);
    use();
    restoreAll();
  },
  '@vitest/spy': ({ restoreAllMocks, spyOn } = require('@vitest/spy')) => () => {
    spyOn(target, 'get').mockImplementation(fake);
    use();
    restoreAllMocks();
  },
  'jest-mock': (mocker = new (require('jest-mock').ModuleMocker)(globalThis)) => () => {
    mocker.spyOn(target, 'get').mockImplementation(fake);
    use();
    mocker.restoreAllMocks();
  },
  'node:test': ({ mock } = require('node:test')) => () => {
    mock.method(target, 'get', fake);
    use();
    mock.reset();
  },
};

const cycle = TOOLS[process.argv[2]]();
if (process.argv[3] === 'heap') {
  const heapAfter = (count) => {
    for (let i = 0; i < count; i++) cycle();
    globalThis.gc();
    return process.memoryUsage().heapUsed;
  };
  const before = heapAfter(1);
  print(heapAfter(1_000_000) - before);
} else {
  serve(cycle, { batch: 100 });
}
assert(target.get(1) === 1);
