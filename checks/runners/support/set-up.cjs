const { stub } = require('stubguard');

exports.settings = { region: 'real' };
stub(exports.settings, 'region', 'test');
