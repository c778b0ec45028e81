// Text of any encoding becomes UTF-8 here, and nowhere else.

import { invalidOption, quote } from "../../model/errors.js";
import { flag } from "../../model/settings.js";
import type { Decoder, Reading } from "../reading.js";
import { ByteStream } from "./byte-stream.js";
import { bytesOf, concatenated, latin1, strictDecoder, strictly, utf8 } from "./bytes.js";

const MARKS = Object.entries({
  "utf-8": "\xef\xbb\xbf",
  "utf-32le": "\xff\xfe\0\0",
  "utf-32be": "\0\0\xfe\xff",
  "utf-16le": "\xff\xfe",
  "utf-16be": "\xfe\xff",
});

async function loadDecoder(encoding: string, { platform }: Reading): Promise<Decoder> {
  const decoder = await platform.decoder(encoding);
  if (decoder !== undefined) return decoder;
  throw invalidOption(`encoding: ${quote(encoding)} is unknown; try one like windows-1250 or shift_jis`);
}

/** UTF-16 without a mark shows by the zero half of its digits and separators. */
function unmarkedEncoding(head: Uint8Array): string | undefined {
  if (!head.subarray(0, 512).includes(0)) return undefined;
  const zeros = [0, 0];
  const length = Math.min(head.length, 512);
  for (let i = 0; i < length; i++) zeros[i % 2] += +(head[i] === 0);
  if (zeros[1] > length / 4 && zeros[0] < length / 16) return "utf-16le";
  return zeros[0] > length / 4 && zeros[1] < length / 16 ? "utf-16be" : undefined;
}

async function* transcode(bytes: ByteStream, encoding: string, reading: Reading): AsyncGenerator<Uint8Array> {
  const decoder = await loadDecoder(encoding, reading);
  // A surrogate pair may be split between chunks, and each half alone is not valid UTF-8.
  let half = "";
  for await (const chunk of bytes) {
    const text = half + decoder.write(chunk);
    half = /[\ud800-\udbff]$/.test(text.slice(-1)) ? text.slice(-1) : "";
    yield bytesOf(half ? text.slice(0, -1) : text);
  }
  yield bytesOf(half + (decoder.end() ?? ""));
}

/** Drops a byte-order mark, and converts what the file or the user declares. Other bytes pass as they are. */
export async function decodeDeclared(bytes: ByteStream, reading: Reading): Promise<ByteStream> {
  const head = await bytes.peek(4);
  const start = latin1(head, 4);
  const mark = MARKS.find(([, prefix]) => start.startsWith(prefix));
  bytes.skip(mark?.[1].length ?? 0);
  const own = mark?.[0] ?? unmarkedEncoding(head);
  if (own === undefined) reading.obeyed.add("encoding");
  const encoding = own ?? reading.options.encoding;
  return encoding === undefined || encoding === "utf-8" ? bytes : new ByteStream(transcode(bytes, encoding, reading));
}

export function countLines(text: string): number {
  let count = text.includes("\r") ? (text.match(/\r(?!\n)/g)?.length ?? 0) : 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

/** Decodes as Windows-1252, and warns where the result does not look like a Western language. */
async function fromLegacy(bytes: Uint8Array, line: number, reading: Reading): Promise<string> {
  const text = (await loadDecoder("windows-1252", reading)).write(bytes);
  const odd = /[^\p{ASCII}\s]{3}\S*|[ÃÂ\u00a1-\u00bf][\u00a1-\u00bf]|\p{L}[³¹¾\ufffd]/u.exec(text);
  if (odd !== null && !reading.warnings.some((warning) => warning.includes(`${flag("encoding")}`))) {
    const cause = `the text is not UTF-8, and as Windows-1252 it has ${quote(odd[0])}`;
    reading.warn(line + countLines(text.slice(0, odd.index)), `${cause}; if that is wrong, give ${flag("encoding")}`);
  }
  return text;
}

/** Text from undeclared bytes: UTF-8 if the first that are not ASCII are valid as such, else Windows-1252. */
export async function* decodeText(
  bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  reading: Reading,
): AsyncGenerator<string> {
  const decoder = strictDecoder();
  let [isUtf8, isLegacy, line] = [false, false, 1];
  // While all is ASCII, the bytes that the decoder holds back may yet prove to be Windows-1252.
  let doubtful: Uint8Array = new Uint8Array(0);
  const decode = async (chunk: Uint8Array, goesOn: boolean): Promise<string> => {
    const text = isLegacy ? undefined : strictly(chunk, decoder, goesOn);
    if (text === undefined && isUtf8) {
      const at =
        line +
        countLines(
          utf8(chunk)
            .replace(/^\ufffd+/, "")
            .split("\ufffd", 1)[0],
        );
      throw reading.fault(
        at,
        `the text begins as UTF-8 but does not go on so; save it as UTF-8, or give ${flag("encoding")}`,
      );
    }
    const all = doubtful.length > 0 ? concatenated([doubtful, chunk]) : chunk;
    isLegacy = text === undefined;
    isUtf8 ||= text !== undefined && text.length < all.length && /[^\p{ASCII}]/u.test(text);
    doubtful = all.subarray(text === undefined || isUtf8 ? all.length : text.length);
    return text ?? fromLegacy(all, line, reading);
  };
  for await (const chunk of bytes) {
    const text = await decode(chunk, true);
    line += countLines(text);
    yield text;
  }
  yield await decode(new Uint8Array(0), false);
}

export async function decodeWhole(bytes: Uint8Array, reading: Reading): Promise<string> {
  return strictly(bytes) ?? fromLegacy(bytes, 1, reading);
}
