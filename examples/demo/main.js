const { spawnSync } = require('node:child_process');
const ms = require('ms');
const { active, internals, original, patch } = require('stubguard');
const sessions = require('./sessions');

const show = (when) => console.log(`${when.padEnd(8)} a 2h session expires at ${sessions.expiry('2h')}`);

show('before');

const guard = patch(ms, (text) => 2 * original(ms)(text)) // a third-party function
  .stub(internals(sessions), 'GRACE', '0s') // a private const
  .stub(internals(sessions), 'now', () => 0); // a private function
show('patched');
for (const { what, line } of active()) console.log(`           line ${line}: ${what}`);

guard.reset();
show('reset');

console.log('\nWhen a stub misses, the failing test says why:');
const mocha = [require.resolve('mocha/bin/mocha.js'), '--no-config', '--require', require.resolve('stubguard/mocha'), 'missed.js'];
spawnSync(process.execPath, mocha, { cwd: __dirname, stdio: 'inherit' });
