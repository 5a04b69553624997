/** `stubguard`: the API. Importing it changes nothing. */
import { useNode } from './hosts/node/host';
import { warnOfUnsupportedNode } from './hosts/node/version';

warnOfUnsupportedNode();
useNode();

export type { CapturedOutput } from './doubles/output';
export { inOrder } from './expect/call';
export { Controller, type ControllerOptions, type Recorder } from './expect/controller';
export type { Expectation } from './expect/expectation';
export { is } from './expect/is';
export type { Matcher } from './expect/matcher';
export { original } from './functions/original';
export { type Fake, Guard, type Spy } from './guard/guard';
export { isolate } from './guard/isolate';
export type { Replacement } from './guard/types';
export {
  active, type ActiveChange, captureOutput, fake, fakeAll, fakeClock, patch, patchMethod, remove, spy, stub, stubAll, stubEntry,
  stubEnv, stubFunc, stubModule, unpatch, unpatchAll,
} from './guard/verbs';
export type { InjectionOptions } from './injection/dependencies';
export { importWith } from './injection/import-with';
export { requireWith } from './injection/require-with';
export { internals } from './names/internals';
export { type ErrorCode, StubguardError } from './registry/errors';
