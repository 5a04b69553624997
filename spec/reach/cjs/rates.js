const MARGIN = 2;

function round(value) {
  return Math.round(value);
}

function rate() {
  return 10;
}

exports.rate = rate;
exports.price = (amount) => round(amount * rate()) + MARGIN;
exports.limits = Object.freeze({ daily: 100 });
