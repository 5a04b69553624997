/** Prints what the process has cost so far. Times are in milliseconds, and memory in megabytes. */
module.exports = function report(more) {
  const modules = Object.keys(require.cache).length;
  console.log(JSON.stringify({ time: performance.now(), memory: process.resourceUsage().maxRSS / 1024, modules, ...more }));
};
