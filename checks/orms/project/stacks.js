/**
 * The same application on each stack, over the table `users (id, name, email)`, whose names are unique. `read` gives the users of
 * a name, `write` adds one and gives its id, and `transaction` adds one, renames it and gives the number of rows that changed.
 */
const { eq } = require('drizzle-orm');
const mysqlCore = require('drizzle-orm/mysql-core');
const pgCore = require('drizzle-orm/pg-core');
const knex = require('knex');
const { Kysely, MysqlDialect, PostgresDialect } = require('kysely');
const mysql = require('mysql2');
const pg = require('pg');
const pgPromise = require('pg-promise');
const { DataTypes, Sequelize } = require('sequelize');
const { DataSource, EntitySchema } = require('typeorm');

const poolOf = (isPg, address) => (isPg ? new pg.Pool(address) : mysql.createPool(address));

exports.Sequelize = async (isPg, { user, ...address }) => {
  const sequelize = new Sequelize({ ...address, username: user, dialect: isPg ? 'postgres' : 'mysql', logging: false });
  const User = sequelize.define('user', { name: DataTypes.STRING, email: DataTypes.STRING }, { timestamps: false });
  await sequelize.authenticate();
  const write = async (name, transaction) => (await User.create({ name }, { transaction })).id;
  return {
    read: async (name) => (await User.findAll({ where: { name } })).map((found) => found.toJSON()),
    write,
    transaction: (name) => sequelize.transaction(async (transaction) =>
      (await User.update({ name: 'Eve' }, { where: { id: await write(name, transaction) }, transaction }))[0]),
    close: () => sequelize.close(),
  };
};

exports.TypeORM = async (isPg, { user, ...address }) => {
  const columns = { id: { type: Number, primary: true, generated: true }, name: { type: String }, email: { type: String, nullable: true } };
  const User = new EntitySchema({ name: 'User', tableName: 'users', columns });
  // An entity with a UUID makes TypeORM install an extension as it starts.
  const Token = new EntitySchema({ name: 'Token', columns: { id: { type: 'uuid', primary: true, generated: 'uuid' } } });
  const source = await new DataSource({ ...address, username: user, type: isPg ? 'postgres' : 'mysql', entities: [User, Token] }).initialize();
  const write = async (name, manager = source.manager) => (await manager.insert(User, { name })).identifiers[0].id;
  return {
    read: (name) => source.manager.findBy(User, { name }),
    write,
    transaction: (name) => source.transaction(async (manager) => (await manager.update(User, await write(name, manager), { name: 'Eve' })).affected),
    close: () => source.destroy(),
  };
};

exports.Drizzle = (isPg, address) => {
  const { serial, text, pgTable, mysqlTable } = isPg ? pgCore : mysqlCore;
  const users = (pgTable ?? mysqlTable)('users', { id: serial('id').primaryKey(), name: text('name'), email: text('email') });
  const pool = isPg ? poolOf(isPg, address) : poolOf(isPg, address).promise();
  const db = require(isPg ? 'drizzle-orm/node-postgres' : 'drizzle-orm/mysql2').drizzle(pool);
  async function write(name, on = db) {
    const insert = on.insert(users).values({ name });
    return (await (isPg ? insert.returning({ id: users.id }) : insert.$returningId()))[0].id;
  }
  return {
    read: (name) => db.select().from(users).where(eq(users.name, name)),
    write,
    transaction: (name) => db.transaction(async (tx) => {
      const result = await tx.update(users).set({ name: 'Eve' }).where(eq(users.id, await write(name, tx)));
      return isPg ? result.rowCount : result[0].affectedRows;
    }),
    close: () => pool.end(),
  };
};

exports.Kysely = (isPg, address) => {
  const db = new Kysely({ dialect: new (isPg ? PostgresDialect : MysqlDialect)({ pool: poolOf(isPg, address) }) });
  async function write(name, on = db) {
    const insert = on.insertInto('users').values({ name });
    return isPg ? (await insert.returning('id').executeTakeFirst()).id : Number((await insert.executeTakeFirst()).insertId);
  }
  return {
    read: (name) => db.selectFrom('users').selectAll().where('name', '=', name).execute(),
    write,
    transaction: (name) => db.transaction().execute(async (tx) =>
      Number((await tx.updateTable('users').set({ name: 'Eve' }).where('id', '=', await write(name, tx)).executeTakeFirst()).numUpdatedRows)),
    close: () => db.destroy(),
  };
};

exports.knex = (isPg, address) => {
  const db = knex({ client: isPg ? 'pg' : 'mysql2', connection: { ...address } });
  const write = async (name, on = db) => (isPg ? (await on('users').insert({ name }, 'id'))[0].id : (await on('users').insert({ name }))[0]);
  return {
    read: (name) => db('users').where({ name }),
    write,
    transaction: (name) => db.transaction(async (tx) => tx('users').update({ name: 'Eve' }).where({ id: await write(name, tx) })),
    close: () => db.destroy(),
  };
};

exports['pg-promise'] = (_isPg, address) => {
  const db = pgPromise({ noWarnings: true })({ ...address });
  const write = async (name, on = db) => (await on.one('INSERT INTO users (name) VALUES ($1) RETURNING id', name)).id;
  return {
    read: (name) => db.any('SELECT * FROM users WHERE name = $1', name),
    write,
    transaction: (name) => db.tx(async (tx) => (await tx.result("UPDATE users SET name = 'Eve' WHERE id = $1", await write(name, tx))).rowCount),
    close: () => db.$pool.end(),
  };
};
