const config = require('./config');
const { retries } = require('./config');

exports.describeTarget = () => `${process.env.API_PROTOCOL || 'https'}://${config.host} (${retries} retries)`;
