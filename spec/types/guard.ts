import * as fs from 'node:fs';
import { fake, internals, isolate, original, patch, patchMethod, remove, spy, stub, stubEntry, stubEnv, stubFunc } from 'stubguard';

declare const config: { host: string; port?: number; mode: 'on' | 'off'; load(id: number): Promise<string> };
declare const constants: { readonly RATE: 0.2; readonly limits: Readonly<{ daily: 100 }> };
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
