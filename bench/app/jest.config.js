module.exports = {
  ...(process.env.WITH_STUBGUARD && { runtime: require.resolve('stubguard/jest') }),
  testMatch: ['<rootDir>/suite.js'],
  testTimeout: 600_000,
};
