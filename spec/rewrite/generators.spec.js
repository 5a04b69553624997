const { expect } = require('chai');
const { original, patch, patchMethod, spy } = require('stubguard');
const { cjs, esm } = require('../support/project');

async function drain(iterator) {
  const values = [];
  for await (const value of iterator) values.push(value);
  return values;
}

/** Each yields 1 and 2 when it is called with those. */
const DECIDED_AT_CALL = {
  'plain parameters': 'exports.pages = function* (a, b) { yield a; yield b; };',
  'a trailing comma': 'exports.pages = function* (a, b, /* , */) { yield a; yield b; };',
  'a rest parameter': 'exports.pages = function* (a, ...more) { yield a; yield* more; };',
  'a rest pattern': 'exports.pages = function* (...[a, b]) { yield* [a, b, ...[].slice.call(arguments, 2)]; };',
  'a default value': 'exports.pages = async function* (a, b = 5) { yield a; yield b; };',
  'no parameters, in strict mode': "'use strict'; exports.pages = function* () { 'use strict'; yield* arguments; };",
  'a parameter that the body declares again': 'exports.pages = { *pages(a, b) { var a; yield a; yield b; } }.pages;',
};

/** A rest pattern would change these. */
const DECIDED_AT_FIRST_STEP = {
  'an arguments object that is tied to its parameters': 'exports.pages = function* (a, b) { arguments[0] = 2; yield 1; yield a; };',
  'strict mode of its own': "exports.pages = function* (a, b) { 'use strict'; yield a; yield b; };",
  'a repeated parameter': 'exports.pages = function* (a, a) { yield 1; yield a; };',
};

describe('a call of a generator', () => {
  for (const [name, source] of Object.entries(DECIDED_AT_CALL)) {
    it(`is decided and recorded when it is made, with ${name}`, async () => {
      const { pages } = cjs(source);
      const unhooked = {};
      new Function('exports', source)(unhooked);
      expect([pages.length, String(pages)]).to.deep.equal([unhooked.pages.length, String(unhooked.pages)]);

      const early = pages(1, 2);
      const guard = patch(pages, (...args) => ['fake', ...args]);
      const [patched, real] = [pages(1, 2), original(pages)(1, 2)];
      expect(await drain(early)).to.deep.equal([1, 2]);
      guard.reset();
      expect([await drain(patched), await drain(real)]).to.deep.equal([['fake', 1, 2], [1, 2]]);

      const seen = spy(pages);
      const spied = pages(1, 2);
      expect(seen.args).to.deep.equal([[1, 2]]);
      expect(await drain(spied)).to.deep.equal([1, 2]);
    });
  }

  for (const [name, source] of Object.entries(DECIDED_AT_FIRST_STEP)) {
    it(`is decided at its first step, with ${name}`, () => {
      const { pages } = cjs(source);
      const guard = patch(pages, () => ['fake']);
      expect([[...pages(1, 2)], [...original(pages)(1, 2)]]).to.deep.equal([['fake'], [1, 2]]);
      guard.reset();
      expect([...pages(1, 2)]).to.deep.equal([1, 2]);
    });
  }

  it('throws what its replacement throws, at once', async () => {
    const { pages } = await esm('export async function* pages() {}');
    patch(pages, () => { throw new Error('refused'); });
    expect(() => pages()).to.throw('refused');
  });

  it('is decided when it is made, for a private method', () => {
    const { Book } = cjs('exports.Book = class { *#pages() { yield 1; } read() { return this.#pages(); } };');
    const guard = patchMethod(Book, '#pages', () => [2]);
    const pages = new Book().read();
    guard.reset();
    expect([...pages]).to.deep.equal([2]);
  });
});
