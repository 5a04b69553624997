import { Controller, fake, fakeAll, is, patch, patchMethod, remove, spy, stub, stubAll, stubFunc, unpatch } from 'stubguard';

class Billing {
  private static instance: Billing | undefined;
  private rate = 0.2;
  protected readonly tags?: string[];
  private constructor() {}
  static open(): Billing { return (this.instance ??= Billing.create()); }
  static total(all: Billing[]): string { return all.join(); }
  private static create(): Billing { return new Billing(); }
  static get count(): number { return 1; }
  get currency(): string { return 'EUR'; }
  set currency(_code: string) {}
  total(net: number): number { return this.round(net * this.rate); }
  private round(amount: number): number { return Math.round(amount); }
  protected async fee(): Promise<number> { return 1; }
}

/** As a package's declarations give it. */
declare class Client {
  private socket;
  private connect;
}

abstract class Shape {
  protected constructor() {}
  abstract area(): number;
}

declare const client: Client;
const billing = Billing.open();
const ctrl = new Controller();

stub(billing, 'rate', 0).stub(billing, 'tags', undefined).stub(billing, 'round', (amount) => amount).stub(Billing, 'instance', undefined);
stub(client, 'socket', null).stubFunc(client, 'connect', 1).stubFunc(billing, 'round', 1).remove(billing, 'tags');
stubAll(billing, { rate: 0, currency: 'USD', round: () => 1 });
fake(billing, 'round').withArgs(1).returns(1);
fake(Billing, 'fee').resolves(1);
fake(Billing, 'create').returns(billing);
fake(client, 'connect').returns('anything');
export const rounded: number = spy(billing, 'round').firstCall.args[0];
patchMethod(Billing, 'round', function (amount) { return this.total(amount); }).patchMethod(billing, 'fee', async () => 0);
ctrl.expectGet(billing, 'rate').returns(1);
// @ts-expect-error a member that does not exist
stub(billing, 'rat', 0);
// @ts-expect-error a private member keeps its type
stub(billing, 'rate', 'none');
// @ts-expect-error the same, among several
stubAll(billing, { rate: 'none' });
// @ts-expect-error a member that does not exist, among several
stubAll(billing, { rate: 0, rat: 0 });
// @ts-expect-error a name that could be any
stub(billing, String(1), 0);
// @ts-expect-error a private member that is no function
fake(billing, 'rate');
// @ts-expect-error another result of a private method
fake(billing, 'round').returns('x');
// @ts-expect-error the same, given as a value
stubFunc(billing, 'round', 'x');
// @ts-expect-error another parameter of a private method
patchMethod(Billing, 'round', (amount: string) => amount.length);
// @ts-expect-error a member that does not exist
remove(billing, 'tag');
// @ts-expect-error a read of another type
ctrl.expectGet(billing, 'rate').returns('x');

patchMethod(Billing, 'total', () => 0).patchMethod(Billing, 'open', () => billing).patchMethod(Shape, 'area', () => 0);
patch(Billing, class { total = (): number => 0; }).stub({ Billing }, 'Billing', Billing).stub({ Billing }, 'Billing', class {});
fake(Billing).returns({ total: () => 0 });
fake({ Billing }, 'Billing');
fakeAll(Billing).total.returns(1);
unpatch(Billing);
ctrl.expect(ctrl.mock(Shape)).area().returns(1);
is.instanceOf(Billing);
// @ts-expect-error another result, where the constructor is private
patchMethod(Billing, 'total', () => 'x');
// @ts-expect-error a member of another type, where the constructor is private
patch(Billing, class { total = 1; });

patchMethod(Billing, 'get currency', function () { return `${this.total(1)}`; }).patchMethod(billing, 'set currency', (code) => void code.trim());
patchMethod(Billing, 'static total', (all) => `${all.length}`).patchMethod(Billing, 'static get count', () => 2).patchMethod(Billing, 'get count', () => 2);
patchMethod(Billing, 'static #hidden', () => 0).patchMethod(Billing, '#hidden', function () { return this.total(1); });
fake(billing, 'get currency').returns('USD');
fake(Billing, 'static total').returns('x');
fake(Billing, 'total').returns('the static');
export const assigned: string = spy(Billing, 'set currency').firstCall.args[0];
// @ts-expect-error a getter of another type
patchMethod(Billing, 'get currency', () => 1);
// @ts-expect-error an accessor that does not exist
spy(billing, 'get currenc');
// @ts-expect-error the result of the instance method
patchMethod(Billing, 'static total', () => 0);
// @ts-expect-error a method that is not static
fake(Billing, 'static round');
// @ts-expect-error an instance has no statics
fake(billing, 'static total');
