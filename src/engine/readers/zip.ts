// A zip archive is a workbook, or holds shapefiles.

import type { ByteStream } from "../../formats/bytes/byte-stream.js";
import { chooseLayer } from "../../formats/gis/features.js";
import { MAX_WORKBOOK } from "../../formats/limits.js";
import type { Reading } from "../../formats/reading.js";
import type { RowBatches } from "../../formats/table/cells.js";
import { areUnique } from "../../formats/table/names.js";
import { Archive } from "./archive.js";
import { workbookRows } from "./workbook/workbook.js";

function otherArchive(archive: Archive): string {
  if (archive.has("xl/workbook.bin")) return "it is a binary .xlsb workbook; save it as xlsx or CSV";
  if (archive.has("content.xml")) return "it is an OpenDocument file; save it as xlsx or CSV";
  return "it is a zip archive but no xlsx workbook, and holds no shapefile; unpack it, or save it as xlsx or CSV";
}

async function zippedShapefileRows(archive: Archive, reading: Reading): Promise<RowBatches> {
  // macOS adds a hidden twin of each file.
  const stems = archive.paths.filter((path) => /(^|\/)(?!\._)[^/]+\.shp$/i.test(path)).map((path) => path.slice(0, -4));
  if (stems.length === 0) throw reading.fileFault(otherArchive(archive));
  const short = stems.map((stem) => stem.slice(stem.lastIndexOf("/") + 1));
  const names = areUnique(short) ? short : stems;
  const stem = stems[names.indexOf(chooseLayer(names, reading))];
  const { shapefileRows } = await import("../../formats/gis/shapefile.js");
  return shapefileRows((extension) => archive.bytesOf(`${stem}.${extension}`), reading);
}

export async function zipRows(stream: ByteStream, reading: Reading): Promise<RowBatches> {
  const bytes = await reading.whole(stream, "workbook or zip archive", MAX_WORKBOOK);
  return reading.unlessDamaged("workbook or zip archive", async () => {
    const archive = await Archive.open(bytes, reading);
    return (await workbookRows(archive, reading)) ?? zippedShapefileRows(archive, reading);
  });
}
