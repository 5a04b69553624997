const path = require('node:path');
const { expect } = require('chai');
const { project, ROOT, succeeded } = require('../../spec/support/project');

const VITEST = path.join(ROOT, 'node_modules', 'vitest', 'vitest.mjs');

describe('injection under Vitest', () => {
  for (const plugins of ['', 'stubguard()']) {
    it(`loads what Node can, and names vi.doMock for the rest, ${plugins ? 'with' : 'without'} the plugin`, () => {
      const app = project({
        'vitest.config.mjs': `import stubguard from 'stubguard/vitest';
          export default { plugins: [${plugins}], test: { server: { deps: { external: [/[/]dist[/]/] } } } };`,
        'plain.mjs': "export { type } from 'node:os';",
        'plain.cjs': "exports.type = require('node:os').type;",
        'typed.ts': "export { type } from 'node:os'; export * from './other'; export enum Kind { a }",
        'other.ts': 'export const a = 1;',
        'a.test.ts': `import { expect, test } from 'vitest'; import { importWith, requireWith, stubModule } from 'stubguard';
          const deps = { os: { type: () => 'fake' } };
          test('works', async () => expect([requireWith('./plain.cjs', deps).type(), (await importWith('./plain.mjs', deps)).type()]).toEqual(['fake', 'fake']));
          test('refuses', async () => {
            for (const specifier of ['./typed', './typed.ts']) await expect(importWith(specifier, deps)).rejects.toThrow('vi.doMock');
            expect(() => requireWith('./typed.ts', deps)).toThrow('vi.doMock');
            expect(() => stubModule('os', {})).toThrow('vi.doMock');
          });`,
      });
      expect(succeeded(app.node([VITEST, 'run']))).to.include('2 passed');
    });
  }
});
