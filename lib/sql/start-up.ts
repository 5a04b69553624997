/** What ORMs and query builders ask of a server before the work starts. None of it needs an expectation. */

/** What a connection can say of its server. */
export interface Facts {
  /** What `version()` gives. It holds the version's number. */
  version: string;
  database: string | undefined;
}

/** Questions with one value for an answer. The last group that matches has the column's name. */
const QUESTIONS: [RegExp, (facts: Facts) => unknown][] = [
  [/^select (version)\(\)(?: as ["`]?(\w+)["`]?)?;?$/i, ({ version }) => version],
  [/^show (server_version);?$/i, ({ version }) => /[\d.]+/.exec(version)![0]],
  // TypeORM's
  [/^SELECT (?:\* FROM (current_database)\(\)|DATABASE\(\) AS `(db_name)`)$/, ({ database }) => database],
  [/^SELECT \* FROM (current_schema)\(\)$/, () => 'public'],
  // Sequelize's authenticate()
  [/^SELECT 1\+1 AS (result)$/, () => 2],
];

/** Later in a connection's life, such a statement is the application's own. */
const PREPARATIONS = [
  // The settings of Sequelize and knex
  /^(?:SET (?:standard_conforming_strings|client_min_messages|TIME ZONE|time_zone)\b[^;]*(?:; ?|$))+$/,
  /^set search_path to [^;]*$/,
  // Sequelize looks up the numbers of types.
  /^WITH ranges AS \( SELECT pg_range\.rngtypid\b/,
  // TypeORM installs what its entities need.
  /^SELECT name FROM pg_available_extensions$/,
  /^CREATE EXTENSION IF NOT EXISTS "[\w-]+"$/,
];

/** The rows for a statement of start-up. `isFresh` says that its connection has sent no other kind. Runs inside `unstubbed`. */
export function startUpRows(text: string, facts: Facts, isFresh: boolean): object[] | undefined {
  for (const [pattern, value] of QUESTIONS) {
    const found = pattern.exec(text);
    if (found) return [{ [found[2] ?? found[1].toLowerCase()]: value(facts) }];
  }
  return isFresh && PREPARATIONS.some((pattern) => pattern.test(text)) ? [] : undefined;
}
