/** Which package a file belongs to. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isOwnFile } from './own-files';

const TOOLS = new RegExp(`^(?:${[
  // Test tools
  'mocha', 'chai', 'chai-.*', 'sinon', 'sinon-chai', '@sinonjs/.*', 'proxyquire', 'rewire', 'testdouble', 'quibble', 'esmock',
  'jest', 'jest-.*', '@jest/.*', 'vitest', '@vitest/.*', 'vite', 'tinyspy', 'nyc', 'c8', 'istanbul-.*', '@istanbuljs/.*',
  'jasmine', 'jasmine-core', '@jasminejs/.*',
  // Compilers, but not the helpers that their output calls
  'typescript', 'tsx', 'ts-node', 'esbuild', '@swc/core', '@swc-node/.*', '@babel/(?!runtime).*', 'source-map-support',
  '@cspotcode/source-map-support', 'pirates', 'append-transform',
  // stubguard and its dependencies
  'stubguard', 'meriyah', 'picomatch', '@jridgewell/sourcemap-codec',
].join('|')})$`);

const PACKAGE = /^(.*[/\\]node_modules[/\\])(@[^/\\]+[/\\][^/\\]+|[^/\\]+)[/\\]/;

/** The installed package that `file` belongs to. */
export function packageOf(file: string): { name: string; folder: string } | undefined {
  const found = PACKAGE.exec(file);
  return found ? { name: found[2].replace('\\', '/'), folder: found[1] + found[2] } : undefined;
}

export function isTool(file: string): boolean {
  return isOwnFile(file) || TOOLS.test(packageOf(file)?.name ?? '');
}

/** The `package.json` in `folder`. Throws if there is none that parses. */
export function readManifest(folder: string): Record<string, unknown> {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8').replace(/^\uFEFF/, '')) as Record<string, unknown>;
}
