// Every input format that needs nothing of Node. Only the benchmark formats' readers are loaded in advance.

import type { Line } from "./bytes/bytes.js";
import { filledLines } from "./bytes/lines.js";
import { refuseForeignText } from "./foreign.js";
import { readHolmberg, readOrlib } from "./read/orlib.js";
import { readSimple } from "./read/simple.js";
import type { Draft, Reader } from "./reading.js";
import { isGraph, isJson, isOrlib, isPmedcap, SIMPLE_HEADER, TSPLIB_HEADER, unusualWidth } from "./signs.js";

/** Many instances, which are split apart before they are read. */
export const JSON_LINES: Reader = { names: ["jsonl"], split: filledLines };

export const JSON_DOCUMENT: Reader = {
  names: ["json", "geojson"],
  recognises: isJson,
  read: async (stream, reading) => (await import("./read/json.js")).readJson(stream, reading),
  list: async (stream, reading, kind) => (await import("./read/json.js")).readJsonList(stream, kind, reading),
};

export const GEOJSON_SEQUENCE: Reader = {
  names: ["geojsonseq"],
  rows: async (stream, reading) => (await import("./gis/geojson.js")).sequenceRows(stream, reading),
};

export const TEXT_TABLE: Reader = {
  names: ["csv", "tsv", "matrix", "pairs", "points"],
  recognises: ({ text }) => !text.includes("\0"),
  rows: async (stream, reading) => (await import("./table/csv-rows.js")).csvRows(stream, reading),
};

/** A text goes to the first that recognises it. */
export const READERS: readonly Reader[] = [
  {
    names: ["npy"],
    magic: /^\x93NUM/,
    arrays: async (stream, reading) => [await (await import("./read/arrays.js")).loneArray(stream, reading)],
    list: async (stream, reading, kind) => (await import("./read/arrays.js")).readNpyList(stream, reading, kind),
  },
  {
    names: ["parquet"],
    magic: /^PAR1[^ -~\t\r\n]/,
    rows: async (stream, reading) => (await import("./parquet/parquet.js")).parquetRows(stream, reading),
  },
  {
    names: ["shapefile"],
    magic: /^\0\0'\n/,
    rows: async (stream, reading) => (await import("./gis/shapefile.js")).looseShapefileRows(stream, reading),
  },
  JSON_LINES,
  GEOJSON_SEQUENCE,
  JSON_DOCUMENT,
  { names: ["simple"], recognises: ({ text }) => SIMPLE_HEADER.test(text), read: readSimple },
  {
    names: ["tsplib"],
    recognises: ({ text }) => TSPLIB_HEADER.test(text),
    read: async (stream, reading) => (await import("./read/tsplib.js")).readTsplib(stream, reading),
  },
  { names: [], recognises: refuseForeignText },
  {
    names: ["pmedcap"],
    recognises: isPmedcap,
    async *split(stream, reading): AsyncGenerator<Line> {
      yield* (await import("./read/pmedcap.js")).splitPmedcap(stream, reading);
    },
  },
  {
    names: ["pmedian"],
    recognises: isGraph,
    read: async (stream, reading) => (await import("./read/graph.js")).readGraph(stream, reading),
  },
  { names: ["orlib"], read: readOrlib },
  {
    names: [],
    recognises: isOrlib,
    async read(stream, reading): Promise<Draft> {
      const width = unusualWidth(await stream.peek(1));
      return width === undefined
        ? readOrlib(stream, reading)
        : (await import("./read/layouts.js")).readAnyLayout(stream, reading, width);
    },
  },
  {
    names: ["coursera", "lorena", "delmaire", "scp", "rail"],
    read: async (stream, reading) => (await import("./read/layouts.js")).readLayout(stream, reading),
  },
  { names: ["holmberg"], read: readHolmberg },
  TEXT_TABLE,
];
