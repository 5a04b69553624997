const { readFileSync } = require('node:fs');

const { markup } = JSON.parse(readFileSync('/etc/shop/prices.json', 'utf8'));

exports.price = (cost) => cost * markup;
