// Reading what the user gives beside the instance: opening costs, candidate sites and demands.

import { invalidOption } from "../model/errors.js";
import type { ReadOptions } from "../model/options.js";
import { flag } from "../model/settings.js";
import { type Opened, openInput } from "./detect.js";
import { TEXT_TABLE } from "./readers.js";
import { type Reader, Reading, type SideKind, type SideList } from "./reading.js";

const OPTIONS_OF = {
  opening: { columnsOption: undefined, layerOption: undefined },
  capacity: { columnsOption: undefined, layerOption: undefined },
  sites: { columnsOption: "facilityColumns", sheetOption: "facilitiesSheet", layerOption: "facilitiesLayer" },
  demand: { columnsOption: "demandColumns", sheetOption: "demandsSheet", layerOption: "demandsLayer" },
} as const;

async function readList({ reader, stream }: Opened, kind: SideKind, reading: Reading): Promise<SideList> {
  const rows = reader.list ? undefined : await (reader.rows ?? (TEXT_TABLE as Required<Reader>).rows)(stream, reading);
  const { options, obeyed, sheetOption, layerOption = "layer" } = reading;
  if (options.sheet !== undefined && !obeyed.has("sheet"))
    throw reading.fileFault(`${flag(sheetOption)} needs a workbook, and this is none`);
  if (options.layer !== undefined && !obeyed.has("layer"))
    throw reading.fileFault(`${flag(layerOption)} needs a file with layers, and this has none`);
  if (rows === undefined) return (reader as Required<Reader>).list(stream, reading, kind);
  return (await import("./table/read-table.js")).readSideTable(rows, reading, kind);
}

async function readSideFile(path: string, kind: SideKind, parent: Reading, own: ReadOptions = {}): Promise<SideList> {
  const { decimal, encoding, coordinates, maxCells, files, keepsAttributes, method, open, limit } = parent.options;
  const shared = { decimal, encoding, coordinates, maxCells, files, keepsAttributes, method, open, limit };
  const reading = new Reading(path, { ...shared, ...own }, parent.platform, {
    signal: parent.hooks.signal,
    takesStack: parent.hooks.takesStack,
  });
  Object.assign(reading, OPTIONS_OF[kind]);
  reading.wantsCapacities = kind === "capacity" || (parent.wantsCapacities && parent.options.capacities === undefined);
  const opened = await openInput(reading);
  try {
    const list = await readList(opened, kind, reading);
    reading.warnOfUnused(["columns"]);
    // A stacked array is read later, when this stream is closed.
    for (const array of reading.arrays)
      parent.arrays.push({ ...array, open: async () => (await openInput(reading)).stream });
    for (const key of ["decimal", "encoding", "coordinates"] as const)
      if (reading.obeyed.has(key)) parent.obeyed.add(key);
    const what = { opening: "opening costs", sites: "sites", demand: "demands", capacity: "capacities" }[kind];
    parent.notes.push(
      `${what} from ${reading.name}${reading.notes.length > 0 ? ` (${reading.notes.join("; ")})` : ""}`,
    );
    return { ...list, hint: reading.openingHint };
  } finally {
    parent.warnings.push(...reading.warnings);
    await opened.stream.close();
  }
}

/** From the file that is named, or else from that sheet or layer of the input itself. */
async function readNamed(
  kind: "sites" | "demand",
  pathOption: "facilities" | "demands",
  reading: Reading,
): Promise<SideList | undefined> {
  const { columnsOption, sheetOption, layerOption } = OPTIONS_OF[kind];
  const { [pathOption]: path, [sheetOption]: sheet, [layerOption]: layer, [columnsOption]: columns } = reading.options;
  if ((path ?? sheet ?? layer) === undefined) {
    if (columns === undefined) return undefined;
    throw invalidOption(`${flag(columnsOption)} needs ${flag(pathOption)} or ${flag(sheetOption)}`);
  }
  if (path === undefined && reading.platform.isReadOnce(reading.name))
    throw reading.fileFault(
      `${flag(sheet ? sheetOption : layerOption)} reads the ${sheet ? "workbook" : "input"} twice, which a pipe does not allow; give a file`,
    );
  return readSideFile(path ?? reading.name, kind, reading, { sheet, layer, columns });
}

async function readSamples(path: string, parent: Reading): Promise<Reading["samplesFor"]> {
  const { decimal, encoding, maxCells, files } = parent.options;
  if (parent.demands) throw invalidOption(`give ${flag("demands")} or ${flag("demandSamples")}, and not both`);
  if (!parent.hooks.takesStack)
    throw invalidOption(
      `demandSamples does not apply to one instance, since it makes a stack; in the library, use readStack`,
    );
  const reading = new Reading(path, { decimal, encoding, maxCells, files }, parent.platform, {
    signal: parent.hooks.signal,
  });
  const table = await (await import("./table/plain-table.js")).readPlainTable(reading);
  const { listSamples } = await import("./table/samples.js");
  return (clients, names) => {
    const list = listSamples({ ...table, reading }, clients, names);
    parent.warnings.push(...reading.warnings);
    parent.notes.push(`samples of the demand from ${path}`);
    for (const key of reading.obeyed) parent.obeyed.add(key);
    return list;
  };
}

export async function loadSideFiles(reading: Reading): Promise<void> {
  const { openingCosts, capacities, demandSamples } = reading.options;
  if (typeof capacities === "string") reading.capacities = await readSideFile(capacities, "capacity", reading);
  if (typeof openingCosts === "string") reading.given = await readSideFile(openingCosts, "opening", reading);
  else if (typeof openingCosts !== "object") reading.given = openingCosts;
  else reading.given = { source: "openingCosts", count: openingCosts.length, values: openingCosts, names: [] };
  reading.sites = await readNamed("sites", "facilities", reading);
  reading.demands = await readNamed("demand", "demands", reading);
  if (demandSamples !== undefined) reading.samplesFor = await readSamples(demandSamples, reading);
}
