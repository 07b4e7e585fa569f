const { readFileSync } = require("node:fs");
const Module = require("node:module");

/**
 * Node's own instance of an ES module, which is the one that `import` gives.
 *
 * @type {(file: string) => unknown}
 */
module.exports = function requireModule(file) {
  if (!require.extensions?.[".ts"]) return require(file);
  // A TypeScript hook such as tsx's would compile a second, CommonJS copy, with classes of its own. This is the call that
  // Node's `require` ends in, past the hooks.
  const loaded = new Module(file);
  loaded.filename = file;
  loaded._compile(readFileSync(file, "utf8"), file, "module");
  return loaded.exports;
};
