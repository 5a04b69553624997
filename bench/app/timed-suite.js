/** The suite, for mocha, which runs it in its own process. */
const report = require('./report');
require('./suite');

const loadedAt = performance.now();
process.on('exit', () => report({ loadedAt }));
