function send() {
  return 'real';
}

const transports = { send };

exports.send = send;
exports.welcome = () => transports.send();
