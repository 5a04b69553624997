import pg from 'pg';
import sinon from 'sinon';
import { Controller, inOrder, is } from 'stubguard';
import { sqlMock } from 'stubguard/sql';

interface Readable {
  close(): void;
}

interface Repository extends Readable {
  readonly size: number;
  create(name: string, options?: { tags: string[]; ttl?: number }): Promise<number>;
  flush?(): boolean;
  find(id: number): string;
  find(ids: number[]): string[];
  first<T>(items: T[]): T;
  log(level: string, ...parts: number[]): void;
  read(into: { n: number }): void;
}

declare class Mailer {
  #queue: string[]; // eslint-disable-line no-unused-private-class-members -- it only has to exist
  private host: string;
  private constructor();
  send(to: string): boolean;
}
declare function readConfig(name: string): { port: number };

using ctrl = new Controller();
const repo = ctrl.mock<Repository>('repo');
const expected = ctrl.expect(repo);

expected.create('a').resolves(1).times(2);
expected.create(is.regex(/a/), { tags: [is.any(), sinon.match.string], ttl: is.cond((ttl) => ttl !== undefined && ttl > 0) }).rejects(new Error());
expected.create(is.anyOf('a', is.len(2)), is.rest()).callsFake(async (name) => name.length);
inOrder(expected.close(), expected.flush().returns(true), expected.find(1).returns('a'), expected.find(is.inAnyOrder([1])).returns(['a']));
expected.create('a', is.like({ ttl: is.any() })).after(expected.create('a', is.like({ tags: ['x'] })));
ctrl.expect(process).on('beforeExit', is.any()).after(ctrl.expect(process).on('worker', is.any()));
expected.first([1]).returns(1);
expected.log('warn', 1, is.not(2), is.rest()).does((level) => level.trim());
expected.read(is.any()).setArg(0, { n: 1 });
ctrl.expectGet(repo, 'size').returns(1);
ctrl.expectCall(readConfig, 'prod').returns({ port: 1 });
ctrl.expectCall(ctrl.mockFunction<typeof readConfig>(), is.any()).returns({ port: 1 });
export const mailer: Mailer = ctrl.mock(Mailer);
ctrl.expect(mailer).send('a').returns(true);
export const name: string = ctrl.calls(repo, 'create')[0][0];
sqlMock(pg).expectQuery(/a/).withArgs(1).returnsRows([{ a: 1 }]).after(expected.close()).times(2);

// @ts-expect-error a method that does not exist
expected.craete('a');
// @ts-expect-error a property is no method
expected.size();
// @ts-expect-error an argument of another type
expected.create(1);
// @ts-expect-error an argument too few
expected.create();
// @ts-expect-error an argument too many
expected.close(1);
// @ts-expect-error a matcher of another type
expected.read(is.regex(/a/));
// @ts-expect-error a matcher of a value of another type
expected.create(is.eq(1));
// @ts-expect-error a wrong value beside a matcher
expected.create('a', { tags: [1], ttl: is.any() });
// @ts-expect-error a part of another type
expected.create('a', is.like({ ttl: 'x' }));
// @ts-expect-error a part that does not exist
expected.create('a', is.like({ tll: 1 }));
// @ts-expect-error a result of another type
expected.create('a').resolves('x');
// @ts-expect-error a plain value where a promise is due
expected.create('a').returns(1);
// @ts-expect-error a promise where none is due
expected.find(1).resolves('a');
// @ts-expect-error a rejection where no promise is due
expected.find(1).rejects(new Error());
// @ts-expect-error the result of the other overload
expected.find(1).returns(['a']);
// @ts-expect-error a filling of another type
expected.read(is.any()).setArg(0, { n: 'x' });
// @ts-expect-error a read of another type
ctrl.expectGet(repo, 'size').returns('x');
// @ts-expect-error an argument of another type, for a function
ctrl.expectCall(readConfig, 1);
// @ts-expect-error a private member
ctrl.expect(mailer).host();
// @ts-expect-error a key that a result does not have
sqlMock(pg).expectExec('a').returnsResult({ rowCount: 1 });
