/** `stubguard/vitest` for `import`. */
import plugin from './vitest.js';

/** The plugin for Vitest's configuration: `plugins: [stubguard()]`. */
const stubguard: () => { name: string } = plugin;

export default stubguard;
