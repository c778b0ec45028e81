// Reading what the user gives beside the instance: opening costs, candidate sites and demands.

import { invalidOption } from "../model/check-options.js";
import { DualocError } from "../model/errors.js";
import type { ReadOptions } from "../model/options.js";
import { sideFilesOf } from "../model/options.js";
import { openBytes } from "./bytes/byte-stream.js";
import { isReadOnce } from "./bytes/pipes.js";
import type { Opened } from "./detect.js";
import { openInput } from "./detect.js";
import { MAX_JSON, megabytes } from "./limits.js";
import { Reading, type SideList } from "./reading.js";

export type SideKind = "opening" | "sites" | "demand";

async function readList({ format, stream }: Opened, kind: SideKind, reading: Reading): Promise<SideList> {
  const source = reading.name;
  if (format === "npy") {
    const values = await (await import("./read/npy.js")).readNpyVector(stream, reading);
    return { source, count: values.length, values, names: [] };
  }
  if (format === "json") return (await import("./read/json.js")).readJsonList(stream, kind, reading);
  const { openTable, readSideTable } = await import("./table/read-table.js");
  return readSideTable(await openTable(stream, format === "xlsx", reading), kind);
}

async function readSideFile(path: string, kind: SideKind, parent: Reading, own: ReadOptions = {}): Promise<SideList> {
  const { decimal, encoding, maxCells, piped } = parent.options;
  const reading = new Reading(path, { decimal, encoding, maxCells, piped, ...own }, { signal: parent.hooks.signal });
  reading.columnsFlag = kind === "sites" ? "--facility-columns" : "";
  const opened = await openInput(reading);
  try {
    const list = await readList(opened, kind, reading);
    const what = { opening: "opening costs", sites: "sites", demand: "demands" }[kind];
    parent.notes.push(
      `${what} from ${reading.name}${reading.notes.length > 0 ? ` (${reading.notes.join("; ")})` : ""}`,
    );
    return list;
  } finally {
    parent.warnings.push(...reading.warnings);
    await opened.stream.close();
  }
}

export async function loadSideFiles(reading: Reading): Promise<void> {
  const { openingCosts, facilities, facilitiesSheet: sheet, facilityColumns: columns, demands } = reading.options;
  if (typeof openingCosts === "string") reading.given = await readSideFile(openingCosts, "opening", reading);
  else if (typeof openingCosts !== "object") reading.given = openingCosts;
  else reading.given = { source: "openingCosts", count: openingCosts.length, values: openingCosts, names: [] };
  if (facilities !== undefined || sheet !== undefined) {
    if (facilities === undefined && isReadOnce(reading.name))
      throw reading.fault(
        undefined,
        "--facilities-sheet reads the workbook twice, which a pipe does not allow; give a file",
      );
    reading.sites = await readSideFile(facilities ?? reading.name, "sites", reading, { sheet, columns });
  } else if (columns !== undefined) {
    throw invalidOption("--facility-columns needs --facilities or --facilities-sheet");
  }
  if (demands !== undefined) reading.demands = await readSideFile(demands, "demand", reading);
}

/** The options, with the bytes of each side file that is a pipe: every instance, and every retry, needs them again. */
export async function holdPipes(options: ReadOptions, signal?: AbortSignal): Promise<ReadOptions> {
  const piped: Record<string, Uint8Array> = {};
  for (const path of new Set(sideFilesOf(options).filter(isReadOnce))) {
    const bytes = await openBytes(path, { signal }).readAll(MAX_JSON);
    if (bytes === undefined)
      throw new DualocError(
        "LIMIT_EXCEEDED",
        `${path}: a pipe of over ${megabytes(MAX_JSON)} cannot be held; give a file`,
      );
    piped[path] = new Uint8Array(bytes);
  }
  return Object.keys(piped).length > 0 ? { ...options, piped } : options;
}
