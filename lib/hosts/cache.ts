/** Rewritten code on disk. It is disposable: any entry that is not exactly right is ignored, and no error escapes. */
import crypto = require('node:crypto');
import fs = require('node:fs');
import { dirname, join, sep } from 'node:path';
import { uncurry } from '../registry/builtins';
import { unstubbed } from '../registry/unstubbed';
import { cacheFolder, COMPILED, REWRITTEN } from './cache-folder';

const MAX_ENTRIES = 20_000;
const MAX_BYTES = 256 * 1024 * 1024;
const PRUNE_EVERY_MS = 60 * 60 * 1000;
const STAMP = 'pruned';
const SCRATCH_LENGTH = 256 * 1024;
const DIGEST_LENGTH = 40;
/** Two digests, and the number of the encoding in two bytes. */
const HEADER_LENGTH = 2 * DIGEST_LENGTH + 2;
/** V8 keeps a string in one of these, so that reading it is a plain copy. */
const ENCODINGS = ['latin1', 'utf16le'] as const;

const { hash } = crypto;
const { closeSync, existsSync, openSync, readSync } = fs;
const { subarray, toString } = Buffer.prototype as Buffer;
const part = uncurry(subarray);
const decode = uncurry(toString);

export function digest(data: string | Buffer): string {
  return hash('sha1', data);
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** Entries pass through here, so that none needs memory of its own besides its text. */
const SCRATCH = Buffer.allocUnsafeSlow(SCRATCH_LENGTH);

function readBytes(path: string): Buffer {
  const file = openSync(path, 'r');
  try {
    // A read that stops short of the end shows in the checksum.
    const length = readSync(file, SCRATCH, 0, SCRATCH_LENGTH, 0);
    return length < SCRATCH_LENGTH ? part(SCRATCH, 0, length) : unstubbed(() => fs.readFileSync(file));
  } finally {
    closeSync(file);
  }
}

/**
 * Each name has one entry, which an edit replaces: a checksum of the rest, the key, and the text. It is written in place.
 * The checksum makes that safe beside other readers and writers, and no draft can be left behind.
 */
export class Cache {
  private written = 0;
  /** Misses come in runs, and asking first is cheaper than the error. */
  private missed = false;

  private constructor(private readonly folder: string) {}

  /** The cache of the project at `root`. There is none without a `node_modules` folder, or a safe place in it. */
  static open(root: string): Cache | undefined {
    const folder = cacheFolder(REWRITTEN, root);
    return folder === undefined ? undefined : new Cache(folder);
  }

  /** `name` and the key are digests. Unlike the rest, this needs no `unstubbed`, which would cost as much again. */
  read(name: string, keyOf: () => string): string | undefined {
    const path = this.folder + sep + name;
    const entry = this.missed && !existsSync(path) ? undefined : attempt(() => readBytes(path));
    this.missed = !entry;
    if (!entry || decode(entry, 'latin1', 0, 2 * DIGEST_LENGTH) !== digest(part(entry, DIGEST_LENGTH)) + keyOf()) return undefined;
    return decode(entry, ENCODINGS[entry[2 * DIGEST_LENGTH]], HEADER_LENGTH);
  }

  write(name: string, key: string, text: string): void {
    attempt(() => {
      if (this.written === 0 ? this.isPruneDue() : this.written > MAX_BYTES / 4) this.prune();
      this.written += text.length;
      const wide = /[\u0100-\uffff]/.test(text) ? 1 : 0;
      const length = HEADER_LENGTH + (1 + wide) * text.length;
      const entry = length <= SCRATCH_LENGTH ? SCRATCH.subarray(0, length) : Buffer.allocUnsafeSlow(length);
      entry.write(text, HEADER_LENGTH, ENCODINGS[wide]);
      entry.write(key, DIGEST_LENGTH, 'latin1');
      entry.writeUInt16LE(wide, 2 * DIGEST_LENGTH);
      entry.write(digest(entry.subarray(DIGEST_LENGTH)), 'latin1');
      fs.writeFileSync(this.folder + sep + name, entry, { mode: 0o600 });
    });
  }

  private isPruneDue(): boolean {
    const stamp = fs.statSync(join(this.folder, STAMP), { throwIfNoEntry: false });
    return !stamp || Math.abs(Date.now() - stamp.mtimeMs) > PRUNE_EVERY_MS;
  }

  /** Keeps the newest entries that fit the limits. */
  private prune(): void {
    this.written = 0;
    fs.writeFileSync(join(this.folder, STAMP), '');
    const entries = fs.readdirSync(this.folder).flatMap((name) => {
      const stats = fs.statSync(join(this.folder, name), { throwIfNoEntry: false });
      return stats ? [{ name, size: stats.size, time: stats.mtimeMs }] : [];
    });
    let bytes = 0;
    const excess = entries.sort((a, b) => b.time - a.time).filter(({ size }, rank) => (bytes += size) > MAX_BYTES || rank >= MAX_ENTRIES);
    for (const { name } of excess) fs.rmSync(join(this.folder, name), { force: true });
    // Node never prunes its compile cache, which has an entry for each of ours.
    if (excess.length > 0) fs.rmSync(join(dirname(this.folder), COMPILED), { force: true, recursive: true });
  }
}
