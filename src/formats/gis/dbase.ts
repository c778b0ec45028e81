// A shapefile's attributes, which are text of fixed widths. The parser that shpjs brings reads deleted records as live
// ones, and takes a code page that it does not know for UTF-8, so the layout is read here.

import { counted, quote } from "../../model/errors.js";
import { flag } from "../../model/settings.js";
import { strictly, viewOf } from "../bytes/bytes.js";
import type { Reading } from "../reading.js";

const FIELD_BYTES = 32;
const END_OF_FIELDS = 0x0d;
const DELETED = 0x2a;
/** The code pages that the header's language byte can name, for a file with no .cpg. */
const CODE_PAGES: Record<string, readonly number[]> = {
  437: [1, 9, 11, 13, 15, 17, 21, 24, 25, 27],
  737: [106, 134],
  850: [2, 10, 14, 16, 18, 20, 22, 26, 29, 37, 55],
  852: [31, 34, 35, 64, 100, 135],
  857: [107, 136],
  860: [36],
  861: [103],
  863: [28, 108],
  865: [8, 23, 102],
  866: [38, 101],
  874: [80, 124],
  932: [19, 123],
  936: [77, 122],
  949: [78, 121],
  950: [79, 120],
  1250: [200],
  1251: [201],
  1253: [203],
  1254: [202],
  1255: [125],
  1256: [126],
  1257: [204],
};

/** A .cpg may hold `UTF-8`, `1252`, `ANSI 1251` or `88591`. */
function encodingNamed(page: string): string {
  const digits = /^(?:ANSI|OEM|CP)?[\s_-]*(\d[\d_-]*)$/i.exec(page)?.[1];
  if (digits === undefined || digits === "65001") return digits ? "utf-8" : page;
  return digits.startsWith("8859") ? `iso-8859-${digits.slice(4).replace(/\D/g, "")}` : `cp${digits}`;
}

async function textReader(
  bytes: Uint8Array,
  page: string | undefined,
  reading: Reading,
): Promise<(field: Uint8Array) => string> {
  reading.obeyed.add("encoding");
  const stated = page || Object.keys(CODE_PAGES).find((name) => CODE_PAGES[name].includes(bytes[29]));
  const name = reading.options.encoding ?? (stated && encodingNamed(stated));
  const decoder = await reading.platform.decoder(name || "windows-1252");
  if (decoder === undefined)
    throw reading.fileFault(`its encoding ${quote(name)} is not known; give ${flag("encoding", "NAME")}`);
  const decode = (field: Uint8Array): string => decoder.write(field) + (decoder.end() ?? "");
  const mayBeUtf8 = !name || /^utf-?8$/i.test(name);
  return (field) => ((mayBeUtf8 ? strictly(field) : undefined) ?? decode(field)).replace(/\0.*/s, "").trim();
}

/** Each record's attributes, or undefined for one that was deleted. `page` is the text of the .cpg. */
export async function readAttributes(
  bytes: Uint8Array,
  page: string | undefined,
  reading: Reading,
): Promise<(Record<string, unknown> | undefined)[]> {
  const view = viewOf(bytes);
  const [count, start, width] = [view.getUint32(4, true), view.getUint16(8, true), view.getUint16(10, true)];
  if (start + count * width > bytes.length)
    throw new Error(`its .dbf is too short for its ${counted(count, "record")}`);
  const textOf = await textReader(bytes, page, reading);
  const fields: { name: string; isNumber: boolean; from: number; to: number }[] = [];
  for (let at = FIELD_BYTES, from = 1; at + FIELD_BYTES <= start && bytes[at] !== END_OF_FIELDS; at += FIELD_BYTES) {
    const isNumber = "NF".includes(String.fromCharCode(bytes[at + 11]));
    fields.push({ name: textOf(bytes.subarray(at, at + 11)), isNumber, from, to: from + bytes[at + 16] });
    from += bytes[at + 16];
  }
  if ((fields.at(-1)?.to ?? 1) > width) throw new Error("the fields of its .dbf are wider than a record");
  reading.checkSparseSize(undefined, 1, count >> 1);
  reading.checkSize(undefined, fields.length, count);
  return Array.from({ length: count }, (_, i) => {
    const record = bytes.subarray(start + i * width);
    if (record[0] === DELETED) return undefined;
    const values = fields.map(({ name, isNumber, from, to }) => {
      const text = textOf(record.subarray(from, to));
      // Stars stand for no number.
      if (text === "" || (isNumber && /^\*+$/.test(text))) return [name, null];
      const isExact = Number.isFinite(Number(text)) && !/^\d{16,}$/.test(text);
      return [name, isNumber && isExact ? Number(text) : text];
    });
    return Object.fromEntries(values);
  });
}
