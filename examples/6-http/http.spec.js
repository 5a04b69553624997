const { expect } = require('chai');
const { fake } = require('stubguard');
const request = require('supertest');
const app = require('./app');
const users = require('./users');

describe('an HTTP endpoint', () => {
  const upload = (session) => request(app).post('/avatar').set('Cookie', `session=${session}`).attach('picture', Buffer.from('PNG'), 'me.png');

  beforeEach(() => {
    fake(users, 'findBySession').withArgs('valid').resolves({ id: 1 });
  });

  it('stores a clean upload', async () => {
    const scanner = fake(fetch).resolves(Response.json({ clean: true }));
    const save = fake(users, 'saveAvatar').resolves(9);

    await upload('valid').expect(201, { id: 9 }).expect('Location', '/avatars/9').expect('Set-Cookie', /^avatar=9;/);

    expect(String(scanner.firstCall.args[1].body)).to.equal('PNG');
    expect(save.args).to.deep.equal([[1, 'me.png']]);
  });

  it('turns a stranger away before it calls out', async () => {
    const scanner = fake(fetch);
    await upload('forged').expect(401, { error: 'Sign in first.' });
    expect(scanner.called).to.equal(false);
  });
});
