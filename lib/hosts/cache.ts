/** Rewritten code on disk. It is disposable: any entry that is not exactly right is ignored, and no error escapes. */
import crypto = require('node:crypto');
import fs = require('node:fs');
import { dirname, join, sep } from 'node:path';
import { findUp } from './project';

const MAX_ENTRIES = 20_000;
const MAX_BYTES = 256 * 1024 * 1024;
const PRUNE_EVERY_MS = 60 * 60 * 1000;
const STAMP = 'pruned';
const DIGEST_LENGTH = 40;
/** Two digests, and two characters that name the encoding. */
const HEADER_LENGTH = 2 * DIGEST_LENGTH + 2;
/** V8 keeps a string in one of these, so that reading it is a plain copy. */
const ENCODINGS = { '1\n': 'latin1', '2\n': 'utf16le' } as const;

const { hash } = crypto;

export function digest(data: string | Buffer): string {
  return hash('sha1', data);
}

/** The cache holds code that will run, so nobody else may be able to write it, or to swap its folder. */
function isPrivate(folder: string): boolean {
  const own = fs.lstatSync(folder);
  if (!own.isDirectory()) return false;
  const user = process.getuid?.();
  // Windows shows no owner and no access list. A folder inherits the list of `node_modules`, unless a link or junction leads elsewhere.
  if (user === undefined) return fs.lstatSync(dirname(folder)).isDirectory();
  const openToAll = (path: string): boolean => (fs.statSync(path).mode & 0o1002) === 0o0002;
  return own.uid === user && (own.mode & 0o022) === 0 && !openToAll(dirname(folder)) && !openToAll(dirname(dirname(folder)));
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** Entries pass through here, so that none needs memory of its own besides its text. */
const SCRATCH = Buffer.allocUnsafeSlow(256 * 1024);

function readBytes(path: string): Buffer {
  const file = fs.openSync(path, 'r');
  try {
    // A read that stops short of the end shows in the checksum.
    const length = fs.readSync(file, SCRATCH, 0, SCRATCH.length, 0);
    return length < SCRATCH.length ? SCRATCH.subarray(0, length) : fs.readFileSync(file);
  } finally {
    fs.closeSync(file);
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
    return attempt(() => {
      const base = findUp(root, 'node_modules');
      if (base === undefined) return undefined;
      const folder = join(base, 'node_modules', '.cache', 'stubguard');
      if (!fs.existsSync(folder)) {
        fs.mkdirSync(dirname(folder), { recursive: true });
        fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
      }
      return isPrivate(folder) ? new Cache(folder) : undefined;
    });
  }

  /** `name` and `key` are digests. */
  read(name: string, key: string): string | undefined {
    const path = this.folder + sep + name;
    const entry = this.missed && !fs.existsSync(path) ? undefined : attempt(() => readBytes(path));
    this.missed = !entry;
    const header = entry?.toString('latin1', 0, HEADER_LENGTH);
    if (!header?.startsWith(digest(entry!.subarray(DIGEST_LENGTH)) + key)) return undefined;
    return entry!.toString(ENCODINGS[header.slice(-2) as keyof typeof ENCODINGS], HEADER_LENGTH);
  }

  write(name: string, key: string, text: string): void {
    attempt(() => {
      if (this.written === 0 ? this.isPruneDue() : this.written > MAX_BYTES / 4) this.prune();
      this.written += text.length;
      const width = /[\u0100-\uffff]/.test(text) ? 2 : 1;
      const length = HEADER_LENGTH + width * text.length;
      const entry = length <= SCRATCH.length ? SCRATCH.subarray(0, length) : Buffer.allocUnsafeSlow(length);
      entry.write(text, HEADER_LENGTH, ENCODINGS[`${width}\n`]);
      entry.write(`${key}${width}\n`, DIGEST_LENGTH, 'latin1');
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
    entries.sort((a, b) => b.time - a.time).forEach(({ name, size }, rank) => {
      bytes += size;
      if (bytes > MAX_BYTES || rank >= MAX_ENTRIES) fs.rmSync(join(this.folder, name), { force: true });
    });
  }
}
