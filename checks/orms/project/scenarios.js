/** What each scenario does to a table that holds Ada alone, what it expects, and what comes of it. */
const stacks = require('./stacks');

/** The keys are not in the order of the columns. */
const ADA = { email: 'ada@example.com', name: 'Ada', id: 1 };

const DUPLICATE = {
  pg: { code: '23505', message: 'duplicate key value violates unique constraint "users_name_key"', detail: 'Key (name)=(Ada) already exists.' },
  mysql2: { code: 'ER_DUP_ENTRY', message: "Duplicate entry 'Ada' for key 'name'" },
};

const WRAPPERS = { Sequelize: 'UniqueConstraintError', TypeORM: 'QueryFailedError', Drizzle: 'DrizzleQueryError' };

function expectInsert(db, { stack, driver }) {
  const insert = db.expectExec(/^insert/i);
  if (driver === 'mysql2') insert.returnsResult({ insertId: 2 });
  else insert.returnsRows([stack === 'Sequelize' ? { id: 2, name: 'Bob', email: null } : { id: 2 }]);
}

function describeError(error) {
  const { code, errno, sqlState, severity, message } = error.original ?? error.driverError ?? error.cause ?? error;
  // knex puts the statement first.
  return { type: error.constructor.name, code, errno, sqlState, severity, message: message.split(' - ').at(-1) };
}

exports.SCENARIOS = {
  'a read': {
    expect(db, { stack }) {
      const aliased = Object.fromEntries(Object.entries(ADA).map(([key, value]) => [`User_${key}`, value]));
      db.expectQuery(/^select/i).returnsRows([stack === 'TypeORM' ? aliased : ADA]);
    },
    run: (app) => app.read('Ada'),
    outcome: () => [ADA],
  },
  'a write': {
    expect: expectInsert,
    run: (app) => app.write('Bob'),
    outcome: () => 2,
  },
  'a transaction': {
    expect(db, setting) {
      db.expectBegin();
      expectInsert(db, setting);
      db.expectExec(/^update/i).returnsResult({ affectedRows: 1 });
      db.expectCommit();
    },
    run: (app) => app.transaction('Bob'),
    outcome: () => 1,
  },
  'a duplicate key': {
    expect(db, { driver }) {
      db.expectBegin();
      db.expectExec(/^insert/i).throws(DUPLICATE[driver]);
      db.expectRollback();
    },
    run: (app) => app.transaction('Ada').catch(describeError),
    outcome: ({ stack, driver }) => ({
      type: WRAPPERS[stack] ?? (driver === 'pg' ? 'DatabaseError' : 'Error'),
      code: DUPLICATE[driver].code,
      message: DUPLICATE[driver].message,
      ...(driver === 'pg' ? { errno: undefined, sqlState: undefined, severity: 'ERROR' } : { errno: 1062, sqlState: '23000', severity: undefined }),
    }),
  },
};

exports.SETTINGS = Object.keys(stacks).flatMap((stack) => (stack === 'pg-promise' ? ['pg'] : ['pg', 'mysql2']).map((driver) => ({
  stack,
  driver,
  open: (address) => stacks[stack](driver === 'pg', address),
})));
