/** What the shared specs need beyond the globals that all runners have. */
exports.before = (hook) => (globalThis.beforeAll ?? globalThis.before)(hook);
exports.after = (hook) => (globalThis.afterAll ?? globalThis.after)(hook);

/** A suite whose tests run at once. `body` is given the `it` for them. */
exports.concurrently = (title, body) => {
  const { describe, it } = globalThis;
  if (it.concurrent) describe(title, () => body(it.concurrent));
  else describe(title, { concurrency: true }, () => body(it));
};
