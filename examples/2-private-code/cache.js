const ms = require('ms');

exports.isFresh = (entry, maxAge) => entry.age < ms(maxAge);
