import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** A package can find itself by name, from its sources as well as from any bundle. */
const load = createRequire(import.meta.url);

export function workerFile(): string {
  return join(dirname(load.resolve("dualoc/package.json")), "dist", "worker.cjs");
}

export function packageVersion(): string {
  return load("dualoc/package.json").version;
}
