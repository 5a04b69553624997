const { asValue } = require('awilix');
const { expect } = require('chai');
const { Controller, Guard, is, stubEntry } = require('stubguard');
const { container, Mailer, registry, signUp } = require('./components');

describe('a component graph', () => {
  let ctrl, mailer;
  beforeEach(() => {
    ctrl = new Controller();
    mailer = ctrl.mock(Mailer);
  });

  it('swaps a component in awilix, for all that are resolved afterwards', () => {
    const real = container.getRegistration('mailer');
    const guard = new Guard().defer(() => container.register({ mailer: real }));
    container.register({ mailer: asValue(mailer) });
    ctrl.expect(mailer).send(is.any(), 'Welcome');

    container.resolve('signup').run('ada@example.com');
    expect(ctrl.calls(mailer, 'send')).to.deep.equal([['ada@example.com', 'Welcome']]);

    guard.reset();
    expect(() => container.resolve('signup').run()).to.throw('not reachable');
  });

  it('mocks a singleton in place, for a component that holds it already', () => {
    const signup = container.resolve('signup');
    const singleton = container.resolve('mailer');
    ctrl.expect(singleton).send(is.any(), 'Welcome');

    signup.run('ada@example.com');
    expect(ctrl.calls(singleton, 'send')).to.deep.equal([['ada@example.com', 'Welcome']]);

    ctrl.finish();
    expect(() => signup.run()).to.throw('not reachable');
  });

  it('swaps an entry of a plain Map', () => {
    const guard = stubEntry(registry, 'mailer', mailer);
    ctrl.expect(mailer).send(is.any(), 'Welcome');

    signUp('ada@example.com');
    expect(ctrl.calls(mailer, 'send')).to.deep.equal([['ada@example.com', 'Welcome']]);

    guard.reset();
    expect(signUp).to.throw('not reachable');
  });
});
