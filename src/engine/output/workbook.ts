// Sheets of cells as a workbook.

import type { Blob } from "node:buffer";
import type { Stream } from "node:stream";
import type { Feature, Sheet } from "write-excel-file/node";
import { limitExceeded, unicodeEscape } from "../../model/errors.js";
import type { OutputCell, SheetRows } from "../../model/served.js";

const SHEET_ROWS = 1_048_576;

/** A workbook spells a control sign as `_x000D_`, so text that looks like that must be escaped too. */
function workbookCell(cell: OutputCell): OutputCell {
  if (typeof cell !== "string") return Number.isFinite(cell) ? cell : undefined;
  return cell.replace(
    /_(?=x[\da-f]{4}_)|[^\P{Cc}\t\n]/giu,
    (sign) => `_x${unicodeEscape(sign).slice(2).toUpperCase()}_`,
  );
}

/** The library has no option for the sheet that a workbook opens on. */
function openingOn<Content>(active: number): Feature<Content> {
  const views = `<bookViews><workbookView activeTab="${active}"/></bookViews><sheets>`;
  const selected = (xml: string, sheet: number): string =>
    xml.replace(/<sheetView( tabSelected="\w+")?(?=[ >])/, `<sheetView tabSelected="${+(sheet === active)}"`);
  return {
    files: {
      transform: {
        "xl/workbook.xml": { transform: (xml) => xml.replace(/(<bookViews>.*<\/bookViews>)?<sheets>/, views) },
        "xl/worksheets/sheet{id}.xml": { transform: (xml, _, { sheetIndex }) => selected(xml, sheetIndex) },
      },
    },
  };
}

/** The first row of each sheet is its header. Names are cells of text, which no spreadsheet runs. */
export async function workbookBytes(sheets: readonly SheetRows[], path: string): Promise<Uint8Array> {
  if (sheets.some(({ rows }) => rows.length > SHEET_ROWS))
    throw limitExceeded(`${path}: a sheet holds ${SHEET_ROWS - 1} clients; name a .csv file`);
  const { default: writeWorkbook } = await import("write-excel-file/node");
  const written = sheets.map(
    ({ name, isActive, rows: [titles, ...rows] }): Sheet<never> => ({
      sheet: name,
      data: [
        titles.map((title) => ({ value: workbookCell(title), fontWeight: "bold" })),
        ...rows.map((cells) => cells.map(workbookCell)),
      ],
      columns: Array.from({ length: Math.max(2, titles.length, rows[0]?.length ?? 0) }, () => ({
        width: isActive ? 26 : 18,
      })),
      stickyRowsCount: 1,
    }),
  );
  return writeWorkbook(written, {
    features: [openingOn<Stream | Buffer | Blob>(sheets.findIndex(({ isActive }) => isActive))],
  }).toBuffer();
}
