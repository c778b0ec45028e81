// From an opened file, or a line of one, to a checked instance.

import { assembleInstance, countClients } from "../costs/assemble.js";
import { NO_CAPACITIES } from "../model/capacities.js";
import { COLUMN_ROLES, parseColumnChoice } from "../model/column-choice.js";
import { labelsOf } from "../model/columns.js";
import { counted } from "../model/errors.js";
import { type Instance, invalidInstance, type Labels, type SiteValues } from "../model/instance.js";
import { flag } from "../model/settings.js";
import { isStacked } from "../model/shapes.js";
import { type Line, utf8 } from "./bytes/bytes.js";
import type { Opened } from "./detect.js";
import { joinLists } from "./join.js";
import { warnOfLookalikes } from "./lookalikes.js";
import type { Draft, Reader, Reading } from "./reading.js";
import { loadSideFiles } from "./side-files.js";
import { limitsOfColumns } from "./site-limits.js";

/** Names that only count from 1 say nothing, and are what an instance without names is written with. */
function meaningful(names: readonly string[] | undefined, count: number): readonly string[] | undefined {
  return names?.length === count && names.every((name, i) => name === String(i + 1)) ? undefined : names;
}

/** The other columns that name each facility once, such as an ID beside a name. */
function furtherNames({ facilityAliases, facilityNames }: Draft): Draft["facilityAliases"] {
  const isNew = (names: readonly string[]): boolean =>
    names.some((name, u) => name !== (facilityNames?.[u] ?? String(u + 1)));
  const lists = facilityAliases?.filter((names) => isNew(names) && new Set(names).size === names.length);
  return lists?.length ? lists : undefined;
}

function describeReading(
  { shape, facilities }: Draft,
  clients: number,
  { notes, arrays }: Reading,
): string | undefined {
  if (shape === undefined) return undefined;
  const stacked = arrays.find(({ shape, axes }) => axes && isStacked({ name: "", shape, axes }));
  const counts = `${counted(facilities, "site")} and ${counted(clients, "client")}`;
  return `${stacked ? `a stack of ${counted(stacked.shape[0], "item")}, each ` : ""}${shape} with ${counts}${notes.length > 0 ? `: ${notes.join("; ")}` : ""}`;
}

/** An option that a format has no use for would leave the user believing that it had been obeyed. */
function refuseUnused({ shape }: Draft, reading: Reading): void {
  const name = (["columns", "rows"] as const).find((one) => reading.options[one] !== undefined);
  if (name === "columns" && !reading.obeyed.has(name) && parseColumnChoice(reading.options.columns) === undefined)
    throw reading.fileFault(
      `${flag(name)} names arrays, as of a .npz file; the roles of columns are ${COLUMN_ROLES.join(", ")}`,
    );
  if (shape === undefined && name !== undefined)
    throw reading.fileFault(`${flag(name)} does not apply to this file, whose format says what is what`);
}

/** Whether the demands are to multiply the costs, or are in them already. */
function settleDemands(draft: Draft, reading: Reading): Pick<Draft, "demands" | "includedDemands"> {
  const { demands, includedDemands } = draft;
  const { costsIncludeDemand: told } = reading.options;

  if (told && (demands ?? includedDemands) !== undefined) reading.notes.push("the costs include the demands");
  else if (told) reading.warnOfFile(`${flag("costsIncludeDemand")} has no effect, since there are no demands`);
  if (told ?? draft.costsIncludeDemand) return { includedDemands: demands ?? includedDemands };
  if (told === false && demands === undefined) return { demands: includedDemands };
  if (told === undefined && demands && includedDemands)
    reading.warnOfFile(
      `its costs include its own demands, and were multiplied by the other file's; if they should not be, give ${flag("costsIncludeDemand")}`,
    );
  return { demands, includedDemands };
}

function siteValuesOf(draft: Draft, reading: Reading): SiteValues & Pick<Labels, "singleSource"> {
  const { capacities, handlingCosts, isCapacitated } = draft;
  const { capacitated = isCapacitated || draft.singleSource, singleSource = draft.singleSource } = reading.options;
  if (!reading.wantsCapacities && !capacitated)
    return { ignoredCapacities: capacities, handlingCosts, singleSource: undefined };
  if (capacities === undefined) throw invalidInstance(NO_CAPACITIES);
  return { capacities, handlingCosts, singleSource };
}

function complete(read: Draft, name: string, reading: Reading, line?: number): Instance {
  refuseUnused(read, reading);
  warnOfLookalikes(read, reading);
  const draft = joinLists(read, reading);
  const { costs, facilities, openingCosts } = draft;
  const { demands, includedDemands } = settleDemands(draft, reading);
  reading.warnOfUnused(["sheet", "layer", "coordinates", "columns", "rows", "decimal", "encoding"]);
  const { options, warnings, maxCells } = reading;
  const limits = options.limit?.length ? [...(draft.limits ?? []), ...limitsOfColumns(draft, reading)] : draft.limits;
  const weights = {
    demands,
    rate: (draft.rate ?? 1) * (options.costPerDistance ?? 1),
    round: options.round ?? draft.round ?? "none",
  };
  return reading.placing(line, () => {
    const facilityNames = meaningful(draft.facilityNames, facilities);
    const clients = countClients(costs, facilities);
    const clientNames = meaningful(draft.clientNames, clients);
    const readAs = describeReading(draft, clients, reading);
    const facilityAliases = furtherNames(draft);
    const own = { name, facilityAliases, facilityNames, clientNames, warnings, readAs, demands: includedDemands };
    const labels = Object.assign(labelsOf(draft), own, siteValuesOf(draft, reading), {
      limits,
      statuses: draft.statuses,
      foundStatuses: draft.foundStatuses,
    });
    return assembleInstance(openingCosts, costs, labels, weights, { maxCells, allocate: reading.hooks.allocate });
  });
}

/** An instance of a JSON Lines file is called by its `name`, or else by its place. */
export function nameOfLine({ number, bytes, format, name }: Line, path: string): string {
  if (format !== undefined) return name ?? path;
  // Only the top level is looked at, which is quick, and works on a line that is faulty further on.
  const text = utf8(bytes);
  const token = /"([^"\\]*(?:\\.[^"\\]*){0,4096})"(?:\s*:\s*("(?:[^"\\]|\\.){1,4096}"|\d+))?|[{}]/g;
  let depth = 0;
  for (const [whole, key, value] of /"name"/i.test(text) ? text.matchAll(token) : []) {
    if (key === undefined) depth += whole === "{" ? 1 : -1;
    if (depth !== 1 || key?.toLowerCase() !== "name" || value === undefined) continue;
    try {
      return String(JSON.parse(value));
    } catch {
      // The line is faulty, which reading it will say with the place.
      break;
    }
  }
  return `${path}:${number}`;
}

export async function readLine(line: Line, reading: Reading): Promise<Instance> {
  await loadSideFiles(reading);
  const draft = line.format
    ? (await import("./read/pmedcap.js")).readPmedcap(line, reading)
    : await (await import("./read/json.js")).readJsonLine(line.bytes, line.number, reading);
  return complete(draft, nameOfLine(line, reading.name), reading, line.number);
}

async function readOnlyLine(lines: AsyncIterable<Line>, reading: Reading): Promise<Instance> {
  let only: Line | undefined;
  for await (const line of lines) {
    if (only !== undefined) throw reading.fault(line.number, "expected one instance, but a second begins here");
    only = line;
  }
  return readLine(only as Line, reading);
}

async function readDraft({ reader, stream }: Opened, reading: Reading): Promise<Draft> {
  if (reader.read) return reader.read(stream, reading);
  if (reader.arrays)
    return (await import("./read/arrays.js")).readArrays(await reader.arrays(stream, reading), reading);
  const rows = await (reader.rows as Required<Reader>["rows"])(stream, reading);
  return (await import("./table/read-table.js")).readTable(rows, reading);
}

/** The same as `readOpened`, but it leaves the file open. */
export async function readOne(opened: Opened, reading: Reading): Promise<Instance> {
  if (opened.reader.split) return readOnlyLine(opened.reader.split(opened.stream, reading), reading);
  await loadSideFiles(reading);
  return complete(await readDraft(opened, reading), reading.name, reading);
}

/** Reads the one instance of an opened file, and closes it. */
export async function readOpened(opened: Opened, reading: Reading): Promise<Instance> {
  try {
    return await readOne(opened, reading);
  } finally {
    await opened.stream.close();
  }
}
