/** Rewritten code on disk. It is disposable: any entry that is not exactly right is ignored, and no error escapes. */
import crypto = require('node:crypto');
import fs = require('node:fs');
import { dirname, join } from 'node:path';
import { findUp } from './project';

const MAX_ENTRIES = 20_000;
const MAX_BYTES = 256 * 1024 * 1024;
const PRUNE_EVERY_MS = 60 * 60 * 1000;
const STAMP = 'pruned';

const { hash } = crypto;

export function digest(text: string): string {
  return hash('sha1', text);
}

/** The cache holds code that will run, so nobody else may be able to write it, or to swap its folder. */
function isPrivate(folder: string): boolean {
  const user = process.getuid?.();
  if (user === undefined) return true;
  const own = fs.lstatSync(folder);
  const openToAll = (path: string): boolean => (fs.statSync(path).mode & 0o1002) === 0o0002;
  return own.isDirectory() && own.uid === user && (own.mode & 0o022) === 0
    && !openToAll(dirname(folder)) && !openToAll(dirname(dirname(folder)));
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

export class Cache {
  private written = 0;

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

  /** Each file has one entry, which an edit replaces. Its first line is the key and a checksum of the rest. */
  read(file: string, key: string): string | undefined {
    const path = join(this.folder, digest(file));
    const entry = fs.existsSync(path) ? attempt(() => fs.readFileSync(path, 'utf8')) : undefined;
    if (!entry?.startsWith(`${key} `)) return undefined;
    const lineEnd = entry.indexOf('\n');
    const text = entry.slice(lineEnd + 1);
    return entry.slice(key.length + 1, lineEnd) === digest(text) ? text : undefined;
  }

  write(file: string, key: string, text: string): void {
    const path = join(this.folder, digest(file));
    const draft = `${path}.${crypto.randomUUID()}`;
    attempt(() => {
      if (this.written === 0 ? this.isPruneDue() : this.written > MAX_BYTES / 4) this.prune();
      this.written += text.length;
      // Renaming is atomic, so a parallel reader sees the old entry or the new one.
      fs.writeFileSync(draft, `${key} ${digest(text)}\n${text}`, { mode: 0o600 });
      fs.renameSync(draft, path);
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
