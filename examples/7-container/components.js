const { asClass, createContainer } = require('awilix');

class Mailer {
  send() {
    throw new Error('The mail server is not reachable.');
  }
}

class Signup {
  constructor({ mailer }) {
    this.mailer = mailer;
  }

  run(address) {
    return this.mailer.send(address, 'Welcome');
  }
}

const container = createContainer().register({ mailer: asClass(Mailer).singleton(), signup: asClass(Signup).transient() });
const registry = new Map([['mailer', new Mailer()]]);

module.exports = { container, Mailer, registry, signUp: (address) => new Signup(Object.fromEntries(registry)).run(address) };
