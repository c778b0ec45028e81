// Reading where there are no files, as in a browser.

import { DualocError, invalidOption, quote } from "../model/errors.js";
import type { Instance } from "../model/instance.js";
import { OPTIONS, type OptionKey, PASSING_OPTIONS, type ReadOptions, type Scenario } from "../model/options.js";
import { checkOptions, misplaced, untakenOptions } from "../model/settings.js";
import { ByteStream } from "./bytes/byte-stream.js";
import { openInput } from "./detect.js";
import { readOpened } from "./read-opened.js";
import { type Decoder, type Platform, type ReadInput, Reading } from "./reading.js";

export const MEMORY_ONLY: Platform = {
  readers: [],
  open(name: string): never {
    throw new DualocError("READ_FAILED", `${name}: dualoc/core opens no files; give its bytes in the option files`);
  },
  exists: () => false,
  isReadOnce: () => false,
  gunzip(_: ByteStream, reading: Reading): never {
    throw reading.fileFault("it is packed with gzip; unpack it first, as with a DecompressionStream");
  },
  async decoder(encoding: string): Promise<Decoder | undefined> {
    try {
      const decoder = new TextDecoder(encoding);
      return { write: (bytes) => decoder.decode(bytes, { stream: true }), end: () => decoder.decode() };
    } catch {
      // That is how TextDecoder says that it does not know the encoding.
      return undefined;
    }
  },
  pause: () => undefined,
};

export type BytesOptions = ReadInput & { name?: string; signal?: AbortSignal };

/** For the library's `readInstance`, whose caller may believe that an option stays with the instance. */
export function withCallNoted(instance: Instance, options: ReadOptions): Instance {
  const isGiven = (key: string): boolean =>
    key in OPTIONS && key !== "signal" && options[key as keyof ReadOptions] !== undefined;
  const keys = Object.keys(options).filter(isGiven) as OptionKey[];
  const untaken = untakenOptions(options, "readInstance()");
  const idle = keys.filter((key) => untaken.includes(key) || PASSING_OPTIONS.includes(key as keyof Scenario));
  const warnings = [...(instance.warnings ?? []), ...idle.map((key) => misplaced(key, "readInstance"))];
  const readWith = structuredClone(
    Object.fromEntries(
      keys.filter((key) => !idle.includes(key)).map((key) => [key, options[key as keyof ReadOptions]]),
    ),
  );
  return Object.assign(instance, { warnings, readWith });
}

export async function readBytes(
  content: Uint8Array | AsyncIterable<Uint8Array>,
  options: BytesOptions,
  platform: Platform,
): Promise<Instance> {
  checkOptions({ ...options, name: undefined, files: undefined });
  const { name = "input", signal, files } = options;
  if (!(content instanceof Uint8Array || Symbol.asyncIterator in Object(content)))
    throw invalidOption(`expected the bytes of a file, found ${quote(content)}`);
  const own = content instanceof Uint8Array ? { ...options, files: { ...files, [name]: content } } : options;
  const open: Platform["open"] = (path, hints) =>
    path === name ? new ByteStream(content as AsyncIterable<Uint8Array>) : platform.open(path, hints);
  const reading = new Reading(name, own, { ...platform, open }, { signal });
  return withCallNoted(await readOpened(await openInput(reading), reading), options);
}

/**
 * Reads an instance from the bytes of a file, whole or as a stream. The option `name` is what messages call the file.
 *
 * @throws `BAD_INPUT` if the content is faulty or ambiguous. The message names the place and the cause.
 * @throws `LIMIT_EXCEEDED` if it is too large.
 * @throws `INVALID_OPTION` if an option is wrong.
 */
export function readInstance(
  content: Uint8Array | AsyncIterable<Uint8Array>,
  options: BytesOptions = {},
): Promise<Instance> {
  return readBytes(content, options, MEMORY_ONLY);
}
