/** Mocks, equality and captured output with the packages that applications use. */
const { expect } = require('chai');
const { installed } = require('../support/install');

const PACKAGES = {
  '@nestjs/common': '11.1.6', '@nestjs/core': '11.1.6', '@nestjs/testing': '11.1.6', 'reflect-metadata': '0.2.2', rxjs: '7.8.2',
  bson: '6.10.4', 'decimal.js': '10.6.0', fastify: '5.6.1', luxon: '3.7.2', mocha: '12.0.3', moment: '2.30.1', pino: '10.4.0',
};

const SPEC = `require('reflect-metadata');
  const assert = require('node:assert/strict');
  const { Test } = require('@nestjs/testing');
  const pino = require('pino');
  const { captureOutput, Controller, is } = require('stubguard');

  const [logger, buffered] = [pino(), pino(pino.destination({ fd: 2, sync: false }))];

  it('NestJS takes mocks as providers', async () => {
    class Database { onModuleInit() {} query() {} }
    const ctrl = new Controller(), users = ctrl.mock('users');
    const providers = [{ provide: 'USERS', useValue: users }, { provide: Database, useFactory: () => ctrl.mock(Database) }];
    const app = await (await Test.createTestingModule({ providers }).compile()).init();
    ctrl.expect(users).nameOf(7).returns('Ada');
    assert.equal(app.get('USERS').nameOf(7), 'Ada');
    await app.close();
  });

  it('Fastify takes a mock as a decoration', () => {
    const users = new Controller().mock('users');
    assert.equal(require('fastify')().decorate('users', users).users, users);
  });

  it('values of libraries compare by their content', () => {
    const makers = [
      (n) => new (require('bson').ObjectId)(String(n).repeat(24)), (n) => new (require('decimal.js'))(n),
      (n) => require('luxon').DateTime.fromMillis(n), (n) => require('moment')(n),
    ];
    for (const make of makers) {
      const ctrl = new Controller(), save = ctrl.mockFunction();
      ctrl.expectCall(save, make(1)).returns(true).anyTimes();
      ctrl.expectCall(save, is.any()).returns(false);
      assert.deepEqual([save(make(1)), save(make(2))], [true, false], String(make));
    }
  });

  it('what an earlier pino logger writes is captured', async () => {
    const output = captureOutput();
    logger.info('at once'), buffered.info('later');
    await new Promise(setImmediate);
    assert.deepEqual([JSON.parse(output.stdout).msg, JSON.parse(output.stderr).msg], ['at once', 'later']);
  });`;

describe('with real packages', () => {
  it('mocks are providers, values compare, and logs are captured', () => {
    const { passed, failed, stdout } = installed(PACKAGES, { 'app.spec.js': SPEC }).mocha(['app.spec.js']);
    expect([failed, passed.length, stdout]).to.deep.equal([{}, 4, '']);
  });
});
