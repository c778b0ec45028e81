// Formats that dualoc does not read, each with the way out.
import type { Reading, Sample } from "./reading.js";

const BY_MAGIC: readonly [magic: string, cause: string][] = [
  ["\xfd7zXZ\0", "it is packed with xz; unpack it with unxz, or pack it with gzip"],
  ["7z\xbc\xaf", "it is a 7z archive; unpack it first"],
  ["(\xb5/\xfd", "it is packed with zstd; unpack it with unzstd, or pack it with gzip"],

  ["\xd0\xcf\x11\xe0", "it is an old .xls workbook, or one with a password; save it as xlsx or CSV"],

  ["SQLite format 3\0", "it is a GeoPackage, which dualoc/core does not read; use dualoc itself"],
];

const BY_NAME: readonly [extension: RegExp, cause: string][] = [
  [/\.dbf$/i, "it is part of a shapefile; give the .shp, or save this table as CSV"],
  [/\.(shp|parquet|gpkg)$/i, "it is damaged: it does not begin as a file of this name must"],
];

const AS_A_TABLE = "write its costs as a CSV matrix, or as JSON with openingCosts and connectionCosts";

export const MAGIC_BYTES = 16;

/** Why a file that begins with these bytes is not read, if it is of a known binary format. */
export function foreignBinary(head: string, name: string): string | undefined {
  if (/^BZh[1-9]/.test(head)) return "it is packed with bzip2; unpack it with bunzip2, or pack it with gzip";
  const byName = head.includes("\0") ? BY_NAME.find(([extension]) => extension.test(name)) : undefined;
  return (BY_MAGIC.find(([magic]) => head.startsWith(magic)) ?? byName)?.[1];
}

const MARKUP_NAMES: readonly [RegExp, string][] = [
  [/<kml\b/i, "KML"],
  [/<gpx\b/i, "GPX"],
  [/opengis\.net\/gml|<\w+:FeatureCollection\b/, "GML"],
];

/** The same for text. */
function foreignText(sample: string): string | undefined {
  const code = /^\d/.test(sample) ? "" : sample.replace(/^[ \t]*[%#].*|\/\*[\s\S]*?\*\//gm, "").trimStart();
  if (/^(data\s*;|param\s*:|(param|set)\s+\w+[^,\r\n]*:=|param\s+\w+\s*(\(tr\)\s*)?:)/.test(code))
    return `it is AMPL data; ${AS_A_TABLE}`;
  if (/^(?!sep=)[A-Za-z]\w*\s*=\s*([[{]|array\dd\b|[\d.-]+\s*;)/.test(code))
    return `it is MiniZinc data, or the like; ${AS_A_TABLE}`;
  if (!/^<(\?xml|!--|[\w:]+\s+(xmlns|version|creator)|kml|gpx)/.test(sample)) return undefined;
  const format = MARKUP_NAMES.find(([sign]) => sign.test(sample))?.[1];
  return format
    ? `it is ${format}; save it as GeoJSON or a GeoPackage, as with: ogr2ogr places.geojson FILE`
    : "it is XML; save its table as CSV";
}

export function refuseForeignText({ text }: Sample, reading: Reading): false {
  const cause = foreignText(text);
  if (cause === undefined) return false;
  throw reading.fileFault(cause);
}
