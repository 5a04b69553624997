/** `stubguard/sql`: expectations in place of a database. */
import './index';

export type { SqlExpectation } from './sql/expectation';
export { type SqlMock, sqlMock, type SqlMockOptions } from './sql/sql-mock';
