import { megabytes } from "../limits.js";
import type { Reading } from "../reading.js";

const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;

export interface Line {
  number: number;
  bytes: Buffer;
}

/** Each line as soon as its end has come, whichever of LF, CRLF and CR that is. */
export async function* splitLines(
  chunks: AsyncIterable<Buffer>,
  limit: number,
  reading: Reading,
): AsyncGenerator<Line> {
  let parts: Buffer[] = [];
  let size = 0;
  let number = 1;
  let afterReturn = false;
  for await (const chunk of chunks) {
    let from = afterReturn && chunk[0] === LINE_FEED ? 1 : 0;
    afterReturn = chunk[chunk.length - 1] === CARRIAGE_RETURN;
    const find = (byte: number): number => (chunk.indexOf(byte, from) + 1 || chunk.length + 1) - 1;
    let feed = -1;
    let carriage = -1;
    while (from < chunk.length) {
      if (feed < from) feed = find(LINE_FEED);
      if (carriage < from) carriage = find(CARRIAGE_RETURN);
      const end = Math.min(feed, carriage);
      parts.push(chunk.subarray(from, end));
      size += end - from;
      if (size > limit) throw reading.overLimit(number, `the line is longer than the limit of ${megabytes(limit)}`);
      if (end === chunk.length) break;
      yield { number: number++, bytes: parts.length === 1 ? parts[0] : Buffer.concat(parts) };
      parts = [];
      size = 0;
      from = end + (feed === carriage + 1 ? 2 : 1);
    }
  }
  if (size > 0) yield { number, bytes: Buffer.concat(parts) };
}
