// A workbook is a zip archive of XML parts. Spreadsheet libraries hide errors, formulas and merged cells, which we must see.

import { posix } from "node:path";
import type { Readable } from "node:stream";
import crc from "crc-32";
import { SaxesParser } from "saxes";
import yauzl from "yauzl";
import { concatenated } from "../../formats/bytes/bytes.js";
import { MAX_PARTS, MAX_WORKBOOK, megabytes } from "../../formats/limits.js";
import type { Reading } from "../../formats/reading.js";

const MAX_XML_NESTING = 64;

export type XmlAttributes = Record<string, string | undefined>;

/** Names come without their namespace's prefix. */
export interface XmlVisitor {
  open?(name: string, attributes: XmlAttributes): void;
  /** With the text since the last tag. */
  close?(name: string, text: string): void;
}

export interface Relation {
  /** The last word of its type, such as "worksheet". */
  kind: string;
  path: string;
}

const localName = (name: string): string => name.slice(name.indexOf(":") + 1);

export class Archive {
  private readonly entries: Map<string, yauzl.Entry>;

  private constructor(
    private readonly zip: yauzl.ZipFile,
    entries: yauzl.Entry[],
    private readonly reading: Reading,
  ) {
    this.entries = new Map(entries.map((entry) => [entry.fileName.toLowerCase(), entry]));
  }

  /** Checks the declared sizes. yauzl refuses a part that proves larger than it declares. */
  static async open(bytes: Uint8Array, reading: Reading): Promise<Archive> {
    const zip = await new Promise<yauzl.ZipFile>((resolve, reject) =>
      yauzl.fromBuffer(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), (error, opened) =>
        error ? reject(error) : resolve(opened),
      ),
    );
    if (zip.entryCount > MAX_PARTS)
      throw reading.overLimit(undefined, `it has more parts than the limit of ${MAX_PARTS}`);
    const entries: yauzl.Entry[] = [];
    await new Promise((resolve, reject) =>
      zip
        .on("entry", (entry) => entries.push(entry))
        .on("end", resolve)
        .on("error", reject),
    );
    const size = entries.reduce((sum, entry) => sum + entry.uncompressedSize, 0);
    if (size > MAX_WORKBOOK)
      throw reading.overLimit(
        undefined,
        `it unpacks to over the limit of ${megabytes(MAX_WORKBOOK)} for a workbook; use CSV`,
      );
    reading.checkPacking(size, bytes.length);
    // Parsing takes about a cell's memory for every few bytes of XML.
    reading.hooks.admit?.(size / 4);
    return new Archive(zip, entries, reading);
  }

  has(path: string): boolean {
    return this.entries.has(path.toLowerCase());
  }

  get paths(): string[] {
    return [...this.entries.values()].map(({ fileName }) => fileName);
  }

  private openPart(path: string): Promise<Readable> {
    const entry = this.entries.get(path.toLowerCase());
    if (entry === undefined) throw new Error(`its part ${path} is missing`);
    return new Promise((resolve, reject) =>
      this.zip.openReadStream(entry, (error, opened) => (error ? reject(error) : resolve(opened))),
    );
  }

  async bytesOf(path: string): Promise<Uint8Array | undefined> {
    if (!this.has(path)) return undefined;
    const [stream, chunks] = [await this.openPart(path), [] as Uint8Array[]];
    await new Promise((resolve, reject) =>
      stream
        .on("data", (chunk) => chunks.push(chunk))
        .on("end", resolve)
        .on("error", reject),
    );
    const bytes = concatenated(chunks);
    // yauzl leaves this check to its caller.
    if (crc.buf(bytes) >>> 0 !== this.entries.get(path.toLowerCase())?.crc32)
      throw new Error(`its part ${path} fails its checksum`);
    return bytes;
  }

  async visit(path: string, visitor: XmlVisitor): Promise<void> {
    const stream = await this.openPart(path);
    const parser = new SaxesParser({ position: false });
    let [text, depth] = ["", 0];
    const append = (more: string): void => {
      text += more;
    };
    parser.on("text", append);
    parser.on("cdata", append);
    parser.on("opentag", ({ name, attributes }) => {
      if (++depth > MAX_XML_NESTING)
        throw this.reading.overLimit(undefined, `its XML is nested deeper than the limit of ${MAX_XML_NESTING}`);
      text = "";
      visitor.open?.(localName(name), attributes as XmlAttributes);
    });
    parser.on("closetag", ({ name }) => {
      depth--;
      visitor.close?.(localName(name), text);
    });
    // By events, since the streams of yauzl do not all end an asynchronous iteration.
    await new Promise((resolve, reject) => {
      const write = (chunk: string): void => {
        try {
          this.reading.checkInterrupt();
          parser.write(chunk);
        } catch (error) {
          stream.off("data", write).pause();
          reject(error);
        }
      };
      stream.setEncoding("utf8").on("data", write).on("end", resolve).on("error", reject);
    });
    parser.close();
  }

  /** What a part refers to, by the ids that it uses. */
  async relationsOf(path: string): Promise<Map<string, Relation>> {
    const folder = posix.dirname(path);
    const relations = new Map<string, Relation>();
    await this.visit(posix.join(folder, "_rels", `${posix.basename(path)}.rels`), {
      open(name, { Id = "", Type = "", Target = "" }): void {
        if (name === "Relationship")
          relations.set(Id, { kind: posix.basename(Type), path: posix.resolve("/", folder, Target).slice(1) });
      },
    });
    return relations;
  }
}
