// Preloaded by a test: a pool thread dies when it opens a file named "fatal", and the first time, one named "flaky".
const fs = require("node:fs");

const { openSync } = fs;
if (!require("node:worker_threads").isMainThread) {
  fs.openSync = (path, ...rest) => {
    const isFirstTime = () => !fs.existsSync(process.env.DEATH_MARK) && openSync(process.env.DEATH_MARK, "w");
    if (String(path).includes("fatal") || (String(path).includes("flaky") && isFirstTime())) process.exit(1);
    return openSync(path, ...rest);
  };
}
