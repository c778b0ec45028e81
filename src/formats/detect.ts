// Which format a file has, told from its content.

import type { InputFormat } from "../model/option-types.js";
import { ByteStream, STANDARD_INPUT } from "./bytes/byte-stream.js";
import { latin1 } from "./bytes/bytes.js";
import { decodeDeclared } from "./bytes/decode.js";
import { foreignBinary, MAGIC_BYTES } from "./foreign.js";
import { MAX_JSON } from "./limits.js";
import { GEOJSON_SEQUENCE, JSON_LINES, READERS } from "./readers.js";
import type { Reader, Reading } from "./reading.js";

export interface Opened {
  reader: Reader;
  /** Unpacked, and as far as it is text, without a byte-order mark and not UTF-16. */
  stream: ByteStream;
}

/** A longer sample tells formats apart more surely, and keeps a pipe waiting longer. */
const SAMPLE_BYTES = 2 ** 16;
/** Enough for the name of a zip's first part. */
export const HEAD_BYTES = 128;
const SPACE = 32;
const OPENING_BRACE = 123;

/** Whether each line is a JSON document of its own. On a pipe this waits for no more than the first line. */
async function isJsonLines(stream: ByteStream, reading: Reading): Promise<boolean> {
  if (/\.(jsonl|ndjson)(\.gz)?$/i.test(reading.name)) return true;
  const isPipe = reading.name === STANDARD_INPUT;
  for (let wanted = 1; wanted <= MAX_JSON; ) {
    const bytes = await stream.peek(wanted);
    const text = latin1(bytes).trimStart();
    const end = text.search(/[\r\n]/);
    const [first, rest] = [text.slice(0, end).trimEnd(), text.slice(end).trimStart()];
    if (end >= 0 && !first.endsWith("}") && /\[$|"features"/.test(first)) return false;
    if (end >= 0 && isPipe && first.endsWith("}")) return true;
    if (end >= 0 && rest !== "")
      return rest.startsWith("{") && (first.endsWith("}") || /^[^\r\n]*}\s*([\r\n]\s*{|$)/.test(rest));
    if (stream.ended) return false;
    wanted = bytes.length < 2 ** 20 ? bytes.length + 1 : 2 * bytes.length;
  }
  return false;
}

function beginsWithFeature(text: string): boolean {
  return /"type"\s*:\s*"Feature"|"features"|[\r\n]/.exec(text)?.[0].endsWith('Feature"') === true;
}

async function detectText(stream: ByteStream, readers: readonly Reader[], reading: Reading): Promise<Reader> {
  // JSON shows by its first sign, and a pipe of JSON Lines must not wait for a whole sample.
  const isObject = (await stream.peek(1)).find((byte) => byte > SPACE) === OPENING_BRACE;
  const head = await stream.peek(isObject ? 1 : SAMPLE_BYTES);
  const text = latin1(head, SAMPLE_BYTES).trimStart();
  if (text.startsWith("\x1e")) return GEOJSON_SEQUENCE;
  if (text.startsWith("{") && (await isJsonLines(stream, reading)))
    return beginsWithFeature(text) ? GEOJSON_SEQUENCE : JSON_LINES;
  if (text === "" && stream.ended) throw reading.fileFault("the file is empty");
  const sample = { text, isWhole: stream.ended && head.length <= SAMPLE_BYTES };
  const reader = readers.find(({ recognises }) => recognises?.(sample, reading));
  if (reader !== undefined) return reader;
  throw reading.fileFault("expected an instance, found binary data of no format that dualoc reads");
}

/** Opens a file, unpacks and decodes it, and tells its format. The caller closes the stream. */
export async function openInput(reading: Reading): Promise<Opened> {
  const { platform, options } = reading;
  let stream = reading.open();
  try {
    if (latin1(await stream.peek(4), 2) === "\x1f\x8b") stream = new ByteStream(platform.gunzip(stream, reading));
    const head = latin1(await stream.peek(4), HEAD_BYTES);
    const readers = [...platform.readers, ...READERS];
    const stated = readers.find(({ names }) => names.includes(options.inputFormat as InputFormat));
    const binary = stated?.magic ? stated : readers.find(({ magic }) => magic?.test(head));
    if (binary !== undefined) return { reader: binary, stream };
    const foreign = foreignBinary(head.slice(0, MAGIC_BYTES), reading.name);
    if (foreign !== undefined) throw reading.fileFault(foreign);
    stream = await decodeDeclared(stream, reading);
    return { reader: stated ?? (await detectText(stream, readers, reading)), stream };
  } catch (error) {
    await stream.close();
    throw error;
  }
}
