import { expect } from 'chai';
import { Controller, inOrder, is } from 'stubguard';
import { Accounts, type Repository, type Transaction } from './accounts.js';

describe('a service over a mocked repository', () => {
  it('retries twice', async () => {
    const ctrl = new Controller();
    const repo = ctrl.mock<Repository>('repo');
    ctrl.expect(repo).create('Ada', is.any()).rejects(new Error('down')).times(2);
    ctrl.expect(repo).create('Ada', is.instanceOf(Date)).resolves(7);

    expect(await new Accounts(repo).open('Ada')).to.equal(7);
    expect(ctrl.calls(repo, 'create')).to.have.length(3);
  });

  it('debits before it credits, in one transaction', async () => {
    const ctrl = new Controller();
    const [repo, tx] = [ctrl.mock<Repository>('repo'), ctrl.mock<Transaction>('tx')];
    inOrder(
      ctrl.expect(repo).transaction(is.any()).callsFake((work) => work(tx)),
      ctrl.expect(tx).debit(1, 50).resolves(),
      ctrl.expect(tx).credit(2, 50).resolves(),
    );

    await new Accounts(repo).transfer(1, 2, 50); // the plugin calls ctrl.finish()
  });
});
