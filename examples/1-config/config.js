module.exports = { host: 'api.example.com', retries: 3 };
