/** What the adapters of both drivers put in place of a network. */
import { constants } from 'node:os';
import { Duplex } from 'node:stream';
import { setImmediate } from 'node:timers';
import { types } from 'node:util';

/** Runs a job in a later turn, which a fake clock does not hold up. */
export const schedule = setImmediate;

/** A socket to nowhere. It closes when it is ended. */
export function deadEnd(): Duplex {
  return new Duplex({
    read() {},
    write: (_chunk, _encoding, done) => done(),
    final(done) {
      this.push(null);
      done();
    },
  }).resume();
}

/** Gives one object a method of its own, which no listing of its keys shows. */
export function override(target: object, methods: Record<string, unknown>): void {
  for (const [key, value] of Object.entries(methods)) Object.defineProperty(target, key, { value, writable: true, enumerable: false, configurable: true });
}

/** Under Jest, an error that Node made is no instance of the test's `Error`. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || types.isNativeError(value);
}

/** The error of a socket that could not connect, if `given` has the code of one, such as `ECONNREFUSED`. */
export function socketError(given: { code?: unknown }): Error | undefined {
  const code = String(given.code);
  const syscall = code === 'ENOTFOUND' || code === 'EAI_AGAIN' ? 'getaddrinfo' : 'connect';
  const number = (constants.errno as Record<string, number | undefined>)[code];
  if (isError(given) || (syscall === 'connect' && !number)) return undefined;
  return Object.assign(new Error(`${syscall} ${code}`), number && { errno: -number }, { code, syscall }, given);
}
