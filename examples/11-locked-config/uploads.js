process.env.NODE_CONFIG_DIR ??= require('node:path').join(__dirname, 'config');
const config = require('config');

const maxBytes = config.get('uploads.maxBytes');

exports.destination = (file) => (file.size > maxBytes ? 'too large' : `${config.get('uploads.bucket')}/${file.name}`);
