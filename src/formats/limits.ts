// What a reader refuses, so that a wrong or hostile file costs little. docs/formats.md states the same figures.

/** One number, name or cell, in characters. */
export const MAX_TOKEN = 4096;
/** One row of a table, or one run of blanks, in bytes. */
export const MAX_LINE = 32 * 2 ** 20;
/** One JSON document or line, in bytes. */
export const MAX_JSON = 256 * 2 ** 20;
export const MAX_NESTING = 16;
export const MAX_EMPTY_ROWS = 100_000;

/** A gzip may unpack to this much whatever its size, and beyond it to so many times its size. */
export const FREE_UNPACKED = 64 * 2 ** 20;
export const MAX_PACKING_RATIO = 200;
/** Nor may it unpack to more than this for each cell allowed. */
export const MAX_BYTES_PER_CELL = 64;

/** A workbook, packed or unpacked, in bytes; and the rows × columns that one of its sheets spans. */
export const MAX_WORKBOOK = 256 * 2 ** 20;
export const MAX_SHEET_CELLS = 20_000_000;
/** The files in a zip archive. */
export const MAX_PARTS = 10_000;

/** A Parquet file, a GeoPackage, or a part of a shapefile, in bytes. These are held whole. */
export const MAX_WHOLE_FILE = 2 ** 30;

export function megabytes(bytes: number): string {
  return `${Math.round(bytes / 2 ** 20)} MB`;
}

/** Parsing takes about 100 bytes for each list or object of JSON. Beyond so many, each must hold some real content. */
export const FREE_CONTAINERS = 1_000_000;
export const LEAST_BYTES_PER_CONTAINER = 6;
