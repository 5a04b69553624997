/** What `stubguard/jest` loads into the sandbox of each test file. It brings the registry that the file's tests will use. */
import '../../index';
import { watchVmModules } from '../../hosts/facades';
import { useJest } from '../../hosts/jest/host';
import { setUp } from '../lifetimes';
import { shareWith, SPY_ON } from '../own-stubs';
import { wrapping } from '../wrap';
import { Adapter, type CircusEvent, type CircusState } from './adapter';

export { noteGiven } from '../../hosts/jest/host';
export { runtime } from '../../modules/runtime';
export { noteUntouched } from '../../modules/table';

export interface Started {
  handle(event: CircusEvent, state: CircusState): Promise<void>;
  stop(): void;
}

export function start(moduleMocker: object): Started {
  useJest();
  setUp();
  for (const stub of [SPY_ON, { ...SPY_ON, verb: 'replaceProperty', undo: 'restore' }]) shareWith(moduleMocker, stub, wrapping('Jest'));
  const stopWatching = watchVmModules();
  const adapter = new Adapter();
  return {
    handle: (event, state) => adapter.handle(event, state),
    stop() {
      adapter.abandon();
      stopWatching();
    },
  };
}
