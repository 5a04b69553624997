export default async () => ({
  plugins: process.env.WITH_STUBGUARD ? [(await import('stubguard/vitest')).default()] : [],
  test: { include: ['bench/app/suite.js'], globals: true, testTimeout: 0 },
});
