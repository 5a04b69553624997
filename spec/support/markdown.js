const fs = require('node:fs');
const path = require('node:path');
const { ROOT } = require('./project');

const textOf = (page) => fs.readFileSync(path.join(ROOT, page), 'utf8');

/** The code blocks of a page, by the file name in the comment that each starts with. */
function filesOf(page) {
  const blocks = [...textOf(page).matchAll(/^```(?:js|ts|jsonc)\n([^]*?)^```$/gm)].map(([, code]) => code);
  return Object.fromEntries(blocks.map((code) => {
    const [heading, name] = /^\/\/ (\S+\.\w+)\n/.exec(code) ?? [];
    if (!name) throw new Error(`A code block of ${page} does not start with a comment that names its file:\n${code}`);
    return [name, name.endsWith('.json') ? code.slice(heading.length) : code];
  }));
}

module.exports = { filesOf, textOf };
