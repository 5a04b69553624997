module.exports = Object.freeze({
  db: Object.freeze({ host: 'db.example.com', port: 5432 }),
  mail: Object.freeze({ from: 'shop@example.com' }),
});
