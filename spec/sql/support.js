const { once } = require('node:events');
const net = require('node:net');
const { expect } = require('chai');

/** Gives the address for every driver in a suite. A listener is there, and a test fails if it was reached. */
function useAddress() {
  const address = { host: '127.0.0.1', port: 0 };
  let arrivals = 0;
  const listener = net.createServer((socket) => {
    arrivals++;
    socket.destroy();
  });
  before(async () => {
    await once(listener.listen(0, address.host), 'listening');
    address.port = listener.address().port;
  });
  beforeEach(() => void (arrivals = 0));
  afterEach(() => expect(arrivals, 'real sockets').to.equal(0));
  after(() => void listener.close());
  return address;
}

async function pgClient(pg, config) {
  const client = new pg.Client(config);
  await client.connect();
  return client;
}

module.exports = { pgClient, useAddress };
