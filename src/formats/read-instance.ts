import { checkOptions, invalidOption } from "../model/check-options.js";
import { quote } from "../model/errors.js";
import type { Instance } from "../model/instance.js";
import type { ReadOptions } from "../model/options.js";
import { openInput } from "./detect.js";
import { readOpened } from "./read-opened.js";
import { Reading } from "./reading.js";

/** Reads an instance from a file of any supported format, or from standard input if the path is `-`. */
export async function readInstance(
  path: string | URL,
  options: ReadOptions & { signal?: AbortSignal } = {},
): Promise<Instance> {
  checkOptions(options);
  const name = path instanceof URL ? (await import("node:url")).fileURLToPath(path) : path;
  if (typeof name !== "string") throw invalidOption(`expected a path, found ${quote(path)}`);
  const reading = new Reading(name, options, { signal: options.signal });
  return readOpened(await openInput(reading), reading);
}
