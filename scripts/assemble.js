import { readFileSync } from "node:fs";
import loadWabt from "wabt";

/** The bytes of a WebAssembly text file. */
export async function assemble(path) {
  const module = (await loadWabt()).parseWat(path, readFileSync(path, "utf8"));
  module.validate();
  return module.toBinary({}).buffer;
}
