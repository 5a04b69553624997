const { hostname } = require('./host.cjs');

exports.greet = () => `hello, ${hostname()}`;
