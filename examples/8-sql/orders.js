const { Client } = require('pg');

exports.placeOrder = async function placeOrder(item) {
  const client = new Client({ host: '127.0.0.1' });
  await client.connect();
  try {
    await client.query('BEGIN');
    const { rows } = await client.query('INSERT INTO orders (item) VALUES ($1) RETURNING id', [item]);
    await client.query('UPDATE stock SET count = count - 1 WHERE item = $1', [item]);
    await client.query('COMMIT');
    return rows[0].id;
  } catch (error) {
    await client.query('ROLLBACK');
    if (error.code === '23514') return null;
    throw error;
  } finally {
    await client.end();
  }
};
