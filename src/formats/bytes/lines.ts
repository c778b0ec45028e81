import { MAX_EMPTY_ROWS, MAX_JSON, megabytes } from "../limits.js";
import type { Reading } from "../reading.js";
import type { ByteStream } from "./byte-stream.js";
import { concatenated, type Line } from "./bytes.js";

const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;

/** Gives each line as soon as its end has come, whichever of LF, CRLF and CR that is; or with `onlyFeeds`, at LF alone. */
export class LineSplitter {
  private parts: Uint8Array[] = [];
  private size = 0;
  private number = 1;
  private afterReturn = false;

  constructor(
    private readonly limit: number,
    private readonly reading: Reading,
    private readonly onlyFeeds = false,
  ) {}

  *push(chunk: Uint8Array): Generator<Line> {
    let from = this.afterReturn && chunk[0] === LINE_FEED ? 1 : 0;
    this.afterReturn = !this.onlyFeeds && chunk[chunk.length - 1] === CARRIAGE_RETURN;
    const find = (byte: number): number => (chunk.indexOf(byte, from) + 1 || chunk.length + 1) - 1;
    for (let feed = -1, carriage = this.onlyFeeds ? chunk.length : -1; from < chunk.length; ) {
      if (feed < from) feed = find(LINE_FEED);
      if (carriage < from) carriage = find(CARRIAGE_RETURN);
      const end = Math.min(feed, carriage);
      this.parts.push(chunk.subarray(from, end));
      this.size += end - from;
      if (this.size > this.limit)
        throw this.reading.overLimit(this.number, `the line is longer than the limit of ${megabytes(this.limit)}`);
      if (end === chunk.length) break;
      const ending = end === feed ? "\n" : chunk[end + 1] === LINE_FEED ? "\r\n" : "\r";
      from = end + ending.length;
      yield this.take(ending);
    }
  }

  end(): Line[] {
    return this.size > 0 ? [this.take("")] : [];
  }

  private take(ending: string): Line {
    this.size = 0;
    return { number: this.number++, bytes: concatenated(this.parts.splice(0)), ending };
  }
}

export async function* splitLines(
  chunks: AsyncIterable<Uint8Array>,
  limit: number,
  reading: Reading,
  onlyFeeds = false,
): AsyncGenerator<Line> {
  const splitter = new LineSplitter(limit, reading, onlyFeeds);
  for await (const chunk of chunks) yield* splitter.push(chunk);
  yield* splitter.end();
}

/** The lines of a stream of JSON that are not blank. */
export async function* filledLines(stream: ByteStream, reading: Reading): AsyncGenerator<Line> {
  let last = 0;
  for await (const line of splitLines(stream, MAX_JSON, reading)) {
    if (line.bytes.some((byte) => byte > 32)) {
      last = line.number;
      yield line;
    } else if (line.number - last > MAX_EMPTY_ROWS) {
      throw reading.overLimit(line.number, `more empty lines in a run than the limit of ${MAX_EMPTY_ROWS}`);
    }
  }
  if (last === 0) throw reading.fileFault("the file is empty");
}
