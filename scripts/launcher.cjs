// Runs a bundle with V8's code cache, which spares compiling it. The build makes the cache, so nothing is written here.
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { Script } = require("node:vm");

function readCache(path) {
  try {
    return readFileSync(path);
  } catch {
    // The package was built under another version of Node.
    return undefined;
  }
}

/** Returns the bundle's exports. V8 itself refuses a cache that does not fit its flags or the processor. */
exports.launch = (name) => {
  const path = join(__dirname, `${name}.bundle.cjs`);
  const cache = join(__dirname, `${name}.${process.versions.v8}.${process.platform}-${process.arch}.cache`);
  const cachedData = readCache(cache);
  const { onCompiled } = exports;
  if (cachedData === undefined && onCompiled === undefined) {
    // From Node 22 on, Node can keep a cache of its own, in the folder for temporary files.
    require("node:module").enableCompileCache?.();
    return require(path);
  }
  const source = `(function(module,require,__filename){${readFileSync(path, "latin1")}\n})`;
  const script = new Script(source, { filename: path, cachedData });
  onCompiled?.(script, cache);
  const bundle = { exports: {} };
  script.runInThisContext()(bundle, require, path);
  return bundle.exports;
};
