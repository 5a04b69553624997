/** A web service that lints code: real packages, and little of our own. */
const cookieParser = require('cookie-parser');
const { Linter } = require('eslint');
const { configs } = require('@eslint/js');
const express = require('express');
const knex = require('knex')({ client: 'pg' });
const { countBy } = require('lodash');

const linter = new Linter();

module.exports = express().use(cookieParser(), express.text({ limit: '1mb' })).post('/lint', (request, response) => {
  const counts = countBy(linter.verify(request.body, configs.all), 'ruleId');
  response.json({ counts, sql: knex('reports').insert({ counts: JSON.stringify(counts) }).toString() });
});
