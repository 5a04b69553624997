function send(to) {
  return `sent to ${to}`;
}
const handlers = { signup: send };

module.exports = { send, on: (event, to) => handlers[event](to) };
