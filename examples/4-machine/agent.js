const { execFileSync } = require('node:child_process');
const { setTimeout: sleep } = require('node:timers/promises');

exports.workingFolder = function workingFolder() {
  try {
    return process.cwd();
  } catch {
    return '/';
  }
};

exports.waitForSensor = async function waitForSensor() {
  for (let delay = 1000; ; delay *= 2) {
    try {
      return Number(execFileSync('read-sensor'));
    } catch {
      console.error(`No sensor; retrying in ${delay} ms.`);
      await sleep(delay);
    }
  }
};
