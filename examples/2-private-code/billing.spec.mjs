import { expect } from 'chai';
import { internals, stub } from 'stubguard';
import * as billing from './billing.mjs';

describe('billing', () => {
  it('taxes the discounted price', () => {
    stub(internals(billing), 'RATE', 0.5) // a private const
      .stub(internals(billing), 'discount', () => 20); // a private function
    expect(billing.total(100)).to.equal(120);
  });

  it('has its real rate back', () => {
    expect(internals(billing).RATE).to.equal(0.2);
  });
});
