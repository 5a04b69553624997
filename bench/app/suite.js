const assert = require('node:assert');
const fs = require('node:fs');
const request = require('supertest');
const server = require('./server');

const source = fs.readFileSync(require.resolve('ms'), 'utf8');

describe('the lint service', () => {
  for (let n = 0; n < 100; n++) {
    it(`lints file ${n}`, async () => {
      const { body } = await request(server).post('/lint').type('text').send(`${source}\nvar unused${n};`).expect(200);
      assert.strictEqual(body.counts['no-unused-vars'], 1);
    });
  }
});
