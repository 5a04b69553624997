export const TESTS_WITH_COVERAGE = [...process.execArgv, process.env.NODE_OPTIONS].join(' ').includes('--experimental-test-coverage');

/** Whether Node will write V8's coverage of this process. */
export const MEASURING_COVERAGE = TESTS_WITH_COVERAGE || Boolean(process.env.NODE_V8_COVERAGE);
