const { EventEmitter } = require('node:events');
const { hostname } = require('node:os');
const ms = require('ms');
const rates = require('./rates');
const { limits, rate } = require('./rates');

const table = { rate };
const events = new EventEmitter();

function onOrder(order) {
  order.seen = 'real';
}
events.on('order', onOrder);

module.exports = {
  onOrder,
  byMember: () => rates.rate(),
  byCopy: () => rate(),
  byTable: () => table.rate(),
  byListener(order = {}) {
    events.emit('order', order);
    return order.seen;
  },
  timeout: () => ms('1s'),
  host: () => hostname(),
  dailyLimit: () => limits.daily,
  region: () => process.env.SHOP_REGION,
};
