const { db } = require('./settings');

exports.address = () => `${db.host}:${db.port}`;
