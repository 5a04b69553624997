import * as fs from 'node:fs';
import {
  fake, fakeAll, internals, isolate, original, patch, patchMethod, remove, type Replacement, spy, stub, stubAll, stubEntry, stubEnv, stubFunc, stubModule,
} from 'stubguard';

declare const config: { host: string; port?: number; mode: 'on' | 'off'; load(id: number): Promise<string> };
declare const constants: { readonly RATE: 0.2; readonly limits: Readonly<{ daily: 100 }>; readonly hosts: readonly ['a', 'b'] };
declare function add(a: number, b: number): number;
declare class Store {
  static open(path: string): Store;
  private secret: number;
  size: () => number;
  constructor(path: string);
  get(key: string): string;
}

{
  using guard = stub(config, 'host', 'x').stub(config, 'port', undefined).stub(config, 'load', async (id) => id.toFixed());
  guard.stub(constants, 'RATE', 0).stub(constants, 'limits', { daily: 1 }).stub(globalThis, 'added', 1, { create: true });
  guard.stub(process.env, 'HOME', '/').stub(process, 'platform', 'win32').stub(internals('./any'), 'anything', 1);
}
// @ts-expect-error a key that does not exist
stub(config, 'hots', 'x');
// @ts-expect-error a value of another type
stub(config, 'host', 1);
// @ts-expect-error a value outside the union
stub(config, 'mode', 'auto');
// @ts-expect-error a function with another result
stub(config, 'load', () => 1);
// @ts-expect-error creating does not loosen a key that exists
stub(config, 'host', 1, { create: true });
// @ts-expect-error a variable of another type than was declared
stub(internals<{ RATE: number }>('./any'), 'RATE', 'x');

stubFunc(config, 'load', Promise.resolve('x'));
// @ts-expect-error a result of another type
stubFunc(config, 'load', 1);
// @ts-expect-error a key that holds no function
stubFunc(config, 'host', 'x');
// @ts-expect-error the environment holds strings
stubEnv('PORT', 80);
// @ts-expect-error an entry of another type
stubEntry(new Map<string, number>(), 'a', 'x');
// @ts-expect-error a key that does not exist
remove(config, 'hots');

patch(add, (a, b) => original(add)(a, b) + 1).patch(add, () => 0);
// @ts-expect-error another result
patch(add, () => 'x');
// @ts-expect-error another parameter
patch(add, (a: string) => a.length);
// @ts-expect-error no function
patch(config, () => 0);

patch(fs.readFileSync, () => 'text').patch(fs.readFileSync, () => Buffer.from('')).patch(fs.readFileSync, (path) => String(path));
patch(fs.readFileSync, (path, options) => original(fs.readFileSync)(path, options));
stub(fs, 'readFileSync', () => 'text').stubFunc(fs, 'readFileSync', 'text').patch(Date.now, () => 0);
patch(fetch, async () => new Response());
// @ts-expect-error a result that no overload has
patch(fs.readFileSync, () => 1);

patch(Store, class { get = (): string => 'x'; }).patch(Store, (path) => ({ get: () => path }));
// @ts-expect-error a member of another type
patch(Store, class { get = 1; });

patchMethod(Store, 'get', function (key) { return key + this.size(); }).patchMethod(Store, 'size', () => 0).patchMethod(Store, '#hidden', () => 0);
patchMethod(Store, 'open', (path) => new Store(path)).patchMethod(new Store(''), 'get', () => 'x');
// @ts-expect-error a method that does not exist
patchMethod(Store, 'gte', () => 'x');
// @ts-expect-error another result
patchMethod(Store, 'get', () => 1);

export const typed: [number, Promise<string>, Promise<number>] = [spy(add).firstCall.args[0], spy(config, 'load').firstCall.returnValue, isolate(async () => 1)];
fake(config, 'load').withArgs(1).resolves('x');
fake(fs, 'readFileSync').returns('text');
fake(Store, 'get').returns('x');
// @ts-expect-error another result
fake(add).returns('x');
// @ts-expect-error another argument
fake(config, 'load').withArgs('x');
// @ts-expect-error a key that holds no function
spy(config, 'host');

stub(process, 'exit', () => {}).stubFunc(process, 'exit', undefined).patch(process.exit, (code) => void code);
fake(process, 'exit').callsFake(() => {});
stub(constants, 'hosts', ['c']).stubFunc(fs, 'readdirSync', ['a.txt']).stub(fs.promises, 'readFile', async () => 'text');
stub(fs, 'readFile', (path, done) => void [path, done]);
// @ts-expect-error an item of another type
stub(constants, 'hosts', [1]);
// @ts-expect-error the value is left out
stub(config, 'load');

stubAll(config, { host: 'x', load: async (id) => id.toFixed() }).stubAll(process.env, { HOME: undefined }).stubAll(config, { added: 1 }, { create: true });
// @ts-expect-error a key that does not exist
stubAll(config, { host: 'x', hots: 'x' });
// @ts-expect-error a value of another type
stubAll(config, { host: 1 });

fakeAll(config).load.resolves('x');
fakeAll(Store).get.withArgs('key').returns('x');
fakeAll(fs).existsSync.returns(true);
fakeAll(class { static trim(): string { return ''; } }).trim.returns('x');
// @ts-expect-error a key that holds no function
void fakeAll(config).host;
// @ts-expect-error a static of a class that has methods
void fakeAll(Store).open;
// @ts-expect-error another result
fakeAll(Store).get.returns(1);

stub(config, 'load', fake().resolves('x')).patch(add, spy()).patch(add, fake<typeof add>().returns(1));
// @ts-expect-error another result, of a double that was given a type
fake<typeof add>().returns('x');

stubModule('editor', { window: {} }).stubModule('ms', () => 0).stubModule<typeof fs>('node:fs', { existsSync: () => true });
// @ts-expect-error an export of another type than was declared
stubModule<typeof fs>('node:fs', { existsSync: () => 'x' });

/** A helper of the user's can pass its own type parameters on. */
export function helper<T extends object, K extends keyof T, F extends () => void>(target: T, key: K, fn: F, replacement: Replacement<F>): void {
  stub(target, key, undefined as never).patch(fn, replacement).spy(fn);
}
