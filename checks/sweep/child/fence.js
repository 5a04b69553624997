/**
 * When a change misses, the package's real function runs. Loaded before any package, this keeps such a function from
 * the network, from other processes, and from writing outside the folder that SWEEP_FOLDER names.
 */
const childProcess = require('node:child_process');
const dgram = require('node:dgram');
const dns = require('node:dns');
const fs = require('node:fs');
const { syncBuiltinESMExports } = require('node:module');
const net = require('node:net');
const { resolve, sep } = require('node:path');
const threads = require('node:worker_threads');

const folder = fs.realpathSync(process.env.SWEEP_FOLDER) + sep;

function fence(holder, names, allowed = () => false) {
  for (const name of names) {
    const real = holder[name];
    if (typeof real !== 'function') continue;
    holder[name] = function fenced(...args) {
      if (!allowed(...args)) throw Object.assign(new Error(`The sweep does not let ${name} run.`), { code: 'FENCED' });
      return Reflect.apply(real, this, args);
    };
  }
}

fence(net.Socket.prototype, ['connect']);
fence(net.Server.prototype, ['listen']);
fence(dgram.Socket.prototype, ['bind', 'connect', 'send']);
for (const holder of [dns, dns.promises, dns.Resolver.prototype, dns.promises.Resolver.prototype]) {
  fence(holder, Object.getOwnPropertyNames(holder).filter((name) => /^(lookup|resolve|reverse)/.test(name)));
}

fence(childProcess.ChildProcess.prototype, ['spawn']);
fence(childProcess, ['spawnSync', 'execSync', 'execFileSync']);
fence(threads, ['Worker']);
fence(process, ['abort', 'chdir', 'dlopen', 'execve', 'exit', 'kill']);

const inside = (file) => typeof file === 'string' && resolve(file).startsWith(folder);
const ONE_PATH = [
  'appendFile', 'chmod', 'chown', 'lchmod', 'lchown', 'lutimes', 'mkdir', 'mkdtemp', 'mkdtempDisposable', 'rm', 'rmdir', 'truncate', 'unlink',
  'utimes', 'writeFile',
];
const withSync = (names) => names.flatMap((name) => [name, `${name}Sync`]);
const onlyReads = (flags) => flags === undefined || flags === 'r' || flags === fs.constants.O_RDONLY || typeof flags === 'function';
for (const holder of [fs, fs.promises]) {
  fence(holder, withSync(ONE_PATH), inside);
  fence(holder, withSync(['copyFile', 'cp', 'rename']), (from, to) => inside(from) && inside(to));
  fence(holder, withSync(['link', 'symlink', 'fchmod', 'fchown', 'futimes']));
  fence(holder, withSync(['open']), (file, flags) => onlyReads(flags) || inside(file));
  fence(holder, withSync(['readFile']), (file, options) => onlyReads(options?.flag) || inside(file));
}

syncBuiltinESMExports();
