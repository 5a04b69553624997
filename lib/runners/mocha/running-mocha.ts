/** Finds the mocha that is running, under whatever name it is installed. */
import { existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type Mocha from 'mocha';
import { requireCache } from '../../hosts/node/internals';
import { findUp } from '../../hosts/project';
import { readManifest } from '../../modules/packages';

export type MochaModule = typeof Mocha;

export interface FoundMocha {
  mocha: MochaModule;
  folder: string;
}

/** The folder of the mocha that `file` is part of. */
function mochaAround(file: string): string | undefined {
  const folder = findUp(dirname(file), 'package.json');
  return folder !== undefined && readManifest(folder).name === 'mocha' ? folder : undefined;
}

function loaded(): FoundMocha[] {
  return Object.entries(requireCache()).flatMap(([file, module]) => {
    const folder = /[/\\]lib[/\\]mocha\.c?js$/.test(file) && mochaAround(file);
    return folder ? [{ mocha: module!.exports as MochaModule, folder }] : [];
  });
}

/** The main file of the mocha that the program at `from` is, or would load. */
function resolveMocha(from: string): string | undefined {
  try {
    return createRequire(from).resolve((existsSync(from) && mochaAround(realpathSync(from))) || 'mocha');
  } catch {
    return undefined;
  }
}

/** Under `node --require`, mocha has not loaded yet. In a child process of a test it may not be there at all. */
export function findMochas(): FoundMocha[] {
  const found = loaded();
  const main = found.length > 0 ? undefined : (resolveMocha(process.argv[1]) ?? resolveMocha(join(process.cwd(), 'caller')));
  if (main === undefined) return found;
  const exports = createRequire(main)(main) as MochaModule & { default?: MochaModule };
  return [{ mocha: exports.default ?? exports, folder: findUp(dirname(main), 'package.json')! }];
}
