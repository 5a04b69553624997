/** `stubguard` for `import`. It shares the registry of the CommonJS build; `export *` would list `__esModule` too. */
export {
  active, captureOutput, Controller, fake, fakeAll, fakeClock, Guard, importWith, inOrder, internals, is, isolate, original, patch,
  patchMethod, remove, requireWith, spy, stub, stubAll, stubEntry, stubEnv, stubFunc, StubguardError, stubModule, unpatch,
  unpatchAll,
} from './index.js';
export type {
  ActiveChange, CapturedOutput, ControllerOptions, ErrorCode, Expectation, Fake, InjectionOptions, Matcher, Recorder, Replacement, Spy,
} from './index.js';
