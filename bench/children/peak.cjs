// Preloaded into a measured process, to report its peak resident memory.
const { existsSync, readFileSync, writeSync } = require("node:fs");

if (require("node:worker_threads").isMainThread) {
  process.on("exit", () => {
    // On Linux, maxRSS can be inherited from the parent process.
    const status = existsSync("/proc/self/status") ? readFileSync("/proc/self/status", "utf8") : "";
    const kilobytes = /VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS;
    writeSync(2, `peak bytes ${1024 * kilobytes}\n`);
  });
}
