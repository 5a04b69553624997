/** `stubguard/sql` for `import`. It shares the registry of the CommonJS build. */
export { type SqlExpectation, type SqlMock, sqlMock, type SqlMockOptions } from './sql.js';
