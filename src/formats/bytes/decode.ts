// Text of any encoding becomes UTF-8 here, and nowhere else.
import { isAscii, isUtf8 } from "node:buffer";
import { invalidOption } from "../../model/check-options.js";
import { quote } from "../../model/errors.js";
import type { Reading } from "../reading.js";
import { ByteStream } from "./byte-stream.js";

const MARKS: readonly [encoding: string, bytes: readonly number[]][] = [
  ["utf-8", [0xef, 0xbb, 0xbf]],
  ["utf-32le", [0xff, 0xfe, 0, 0]],
  ["utf-32be", [0, 0, 0xfe, 0xff]],
  ["utf-16le", [0xff, 0xfe]],
  ["utf-16be", [0xfe, 0xff]],
];

export function startsWith(bytes: Uint8Array, prefix: readonly number[]): boolean {
  return prefix.every((byte, i) => bytes[i] === byte);
}

/** UTF-16 without a mark shows by the zero half of its digits and separators. */
function unmarkedEncoding(head: Buffer): string | undefined {
  if (!head.subarray(0, 512).includes(0)) return undefined;
  const zeros = [0, 0];
  const length = Math.min(head.length, 512);
  for (let i = 0; i < length; i++) zeros[i % 2] += +(head[i] === 0);
  if (zeros[1] > length / 4 && zeros[0] < length / 16) return "utf-16le";
  return zeros[0] > length / 4 && zeros[1] < length / 16 ? "utf-16be" : undefined;
}

async function loadDecoder(encoding: string): Promise<{ write(bytes: Buffer): string; end(): string | undefined }> {
  const { default: iconv } = await import("iconv-lite");
  if (iconv.encodingExists(encoding)) return iconv.getDecoder(encoding);
  throw invalidOption(`encoding: ${quote(encoding)} is unknown; try one like windows-1250 or shift_jis`);
}

async function* transcode(bytes: ByteStream, encoding: string): AsyncGenerator<Buffer> {
  const decoder = await loadDecoder(encoding);
  // A surrogate pair may be split between chunks, and each half alone is not valid UTF-8.
  let half = "";
  for await (const chunk of bytes) {
    const text = half + decoder.write(chunk);
    half = /[\ud800-\udbff]$/.test(text.slice(-1)) ? text.slice(-1) : "";
    yield Buffer.from(half ? text.slice(0, -1) : text);
  }
  yield Buffer.from(half + (decoder.end() ?? ""));
}

/** Drops a byte-order mark, and converts what the file or the user declares. Other bytes pass as they are. */
export async function decodeDeclared(bytes: ByteStream, reading: Reading): Promise<ByteStream> {
  const head = await bytes.peek(4);
  const mark = MARKS.find(([, prefix]) => startsWith(head, prefix));
  bytes.skip(mark?.[1].length ?? 0);
  const encoding = mark?.[0] ?? unmarkedEncoding(head) ?? reading.options.encoding;
  return encoding === undefined || encoding === "utf-8" ? bytes : new ByteStream(transcode(bytes, encoding));
}

/** The length of `bytes` without a last UTF-8 character that is cut short. */
function wholeLength(bytes: Buffer): number {
  for (let back = 1; back <= 3 && back <= bytes.length; back++) {
    const byte = bytes[bytes.length - back];
    if (byte < 0x80) break;
    if (byte >= 0xc0) return bytes.length - back;
  }
  return bytes.length;
}

export function countLines(text: string): number {
  return text.match(/\r\n?|\n/g)?.length ?? 0;
}

/** Decodes as Windows-1252, and warns where the result does not look like a Western language. */
async function fromLegacy(bytes: Buffer, line: number, reading: Reading): Promise<string> {
  const text = (await loadDecoder("windows-1252")).write(bytes);
  const odd = /[^\p{ASCII}\s]{3}\S*|[ÃÂ\u00a1-\u00bf][\u00a1-\u00bf]|\p{L}[³¹¾\ufffd]/u.exec(text);
  if (odd !== null && !reading.warnings.some((warning) => warning.includes("--encoding"))) {
    const cause = `the text is not UTF-8, and as Windows-1252 it has ${quote(odd[0])}`;
    reading.warn(line + countLines(text.slice(0, odd.index)), `${cause}; if that is wrong, give --encoding`);
  }
  return text;
}

/** Text from undeclared bytes: UTF-8 if the first that are not ASCII are valid as such, else Windows-1252. */
export async function* decodeText(
  bytes: AsyncIterable<Buffer> | Iterable<Buffer>,
  reading: Reading,
): AsyncGenerator<string> {
  let encoding: "ascii" | "utf-8" | "legacy" = "ascii";
  let line = 1;
  let rest: Buffer = Buffer.alloc(0);
  const decode = async (chunk: Buffer): Promise<string> => {
    if (encoding === "ascii" && !isAscii(chunk)) encoding = isUtf8(chunk) ? "utf-8" : "legacy";
    if (encoding === "legacy") return fromLegacy(chunk, line, reading);
    const text = chunk.toString();
    if (isUtf8(chunk)) return text;
    const at = line + countLines(text.slice(0, text.indexOf("\ufffd")));
    throw reading.fault(at, "the text begins as UTF-8 but does not go on so; save it as UTF-8, or give --encoding");
  };
  for await (const chunk of bytes) {
    const joined = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    rest = joined.subarray(wholeLength(joined));
    const text = await decode(joined.subarray(0, joined.length - rest.length));
    line += countLines(text);
    yield text;
  }
  if (rest.length > 0) yield await decode(rest);
}

export async function decodeWhole(bytes: Buffer, reading: Reading): Promise<string> {
  return isUtf8(bytes) ? bytes.toString() : fromLegacy(bytes, 1, reading);
}
