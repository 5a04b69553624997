exports.hostname = () => 'real';
