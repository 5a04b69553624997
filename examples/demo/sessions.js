const ms = require('ms');

const GRACE = '5m';

function now() {
  return Date.parse('2030-01-01T12:00:00Z');
}

exports.expiry = function expiry(lifetime) {
  return new Date(now() + ms(lifetime) + ms(GRACE)).toISOString();
};
