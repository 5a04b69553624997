const { setTimeout: sleep } = require('node:timers/promises');

function exchangeRate() {
  return 1.1;
}

async function quote(amount) {
  await sleep(5);
  return amount * exchangeRate();
}

module.exports = { exchangeRate, quote };
