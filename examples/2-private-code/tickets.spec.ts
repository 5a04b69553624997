import { expect } from 'chai';
import { internals, stub } from 'stubguard';
import * as tickets from './tickets.js';

describe('private code in TypeScript', () => {
  it('is typed by what you declare', () => {
    const hidden = internals<{ PREFIX: string; serial(): number }>(tickets);
    stub(hidden, 'PREFIX', 'TEST').stubFunc(hidden, 'serial', 42);
    expect(tickets.newTicket()).to.equal('TEST-42');
  });
});
