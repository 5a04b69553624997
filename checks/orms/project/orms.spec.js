const assert = require('node:assert/strict');
const { sqlMock } = require('stubguard/sql');
const { SCENARIOS, SETTINGS } = require('./scenarios');
const { useAddress } = require('./support');

const address = useAddress();

it('has a second copy of pg in pg-promise', () => assert.notEqual(require('pg-promise')().pg, require('pg')));

for (const setting of SETTINGS) {
  for (const [title, scenario] of Object.entries(SCENARIOS)) {
    it(`${setting.stack} on ${setting.driver}: ${title}`, async () => {
      scenario.expect(sqlMock(require(setting.driver)), setting);
      const app = await setting.open({ ...address, database: 'shop' });
      try {
        assert.deepEqual(await scenario.run(app), scenario.outcome(setting));
      } finally {
        await app.close();
      }
    });
  }
}
