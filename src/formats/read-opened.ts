// From an opened file, or a line of one, to a checked instance.
import { assembleInstance, countClients } from "../costs/assemble.js";
import { DualocError } from "../model/errors.js";
import type { Instance } from "../model/instance.js";
import { type Line, splitLines } from "./bytes/lines.js";
import type { Opened } from "./detect.js";
import { MAX_EMPTY_ROWS, MAX_JSON } from "./limits.js";
import { chooseOpeningCosts, loadOpeningCosts } from "./opening-costs.js";
import { readOrlib } from "./read/orlib.js";
import { readSimple } from "./read/simple.js";
import type { Draft, Reading } from "./reading.js";

/** Names that only count from 1 say nothing, and are what an instance without names is written with. */
function meaningful(names: readonly string[] | undefined, count: number): readonly string[] | undefined {
  return names?.length === count && names.every((name, i) => name === String(i + 1)) ? undefined : names;
}

function complete(draft: Draft, name: string, reading: Reading, line?: number): Instance {
  const { costs, facilities, coordinates, demands } = draft;
  const { options, warnings, maxCells } = reading;
  const openingCosts = chooseOpeningCosts(draft, reading);
  const weights = {
    demands,
    rate: (draft.rate ?? 1) * (options.costPerDistance ?? 1),
    round: options.round ?? draft.round ?? "none",
  };
  try {
    const facilityNames = meaningful(draft.facilityNames, facilities);
    const clientNames = meaningful(draft.clientNames, countClients(costs, facilities));
    const labels = { name, facilityNames, clientNames, coordinates, warnings };
    return assembleInstance(openingCosts, costs, labels, weights, { maxCells, allocate: reading.hooks.allocate });
  } catch (error) {
    if (!(error instanceof DualocError)) throw error;
    throw error.code === "LIMIT_EXCEEDED" ? reading.overLimit(line, error.message) : reading.fault(line, error.message);
  }
}

/** The lines of a JSON Lines stream that are not blank. */
export async function* jsonLines({ stream }: Opened, reading: Reading): AsyncGenerator<Line> {
  let last = 0;
  for await (const line of splitLines(stream, MAX_JSON, reading)) {
    if (line.bytes.some((byte) => byte > 32)) {
      last = line.number;
      yield line;
    } else if (line.number - last > MAX_EMPTY_ROWS) {
      throw reading.overLimit(line.number, `more empty lines in a run than the limit of ${MAX_EMPTY_ROWS}`);
    }
  }
  if (last === 0) throw reading.fault(undefined, "the file is empty");
}

/** An instance of a JSON Lines file is called by its `name`, or else by its place. */
export function nameOfLine({ number, bytes }: Line, path: string): string {
  // Only the top level is looked at, which is quick, and works on a line that is faulty further on.
  const text = bytes.toString();
  const token = /"([^"\\]*(?:\\.[^"\\]*){0,4096})"(?:\s*:\s*("(?:[^"\\]|\\.){1,4096}"|\d+))?|[{}]/g;
  let depth = 0;
  for (const [whole, key, value] of /"name"/i.test(text) ? text.matchAll(token) : []) {
    if (key === undefined) depth += whole === "{" ? 1 : -1;
    if (depth !== 1 || key?.toLowerCase() !== "name" || value === undefined) continue;
    try {
      return String(JSON.parse(value));
    } catch {
      break;
    }
  }
  return `${path}:${number}`;
}

export async function readLine(line: Line, reading: Reading): Promise<Instance> {
  await loadOpeningCosts(reading);
  const draft = await (await import("./read/json.js")).readJsonLine(line.bytes, line.number, reading);
  return complete(draft, nameOfLine(line, reading.name), reading, line.number);
}

async function readOnlyLine(opened: Opened, reading: Reading): Promise<Instance> {
  let only: Line | undefined;
  for await (const line of jsonLines(opened, reading)) {
    if (only !== undefined) throw reading.fault(line.number, "expected one instance, but a second begins here");
    only = line;
  }
  return readLine(only as Line, reading);
}

/** Only the benchmark formats' readers are loaded in advance. */
async function readDraft({ format, stream }: Opened, reading: Reading): Promise<Draft> {
  if (format === "orlib") return readOrlib(stream, reading);
  if (format === "simple") return readSimple(stream, reading);
  if (format === "json") return (await import("./read/json.js")).readJson(stream, reading);
  if (format === "npy") return (await import("./read/npy.js")).readNpy(stream, reading);
  return (await import("./table/read-table.js")).readTable(stream, format === "xlsx", reading);
}

/** Reads the one instance of an opened file, and closes it. */
export async function readOpened(opened: Opened, reading: Reading): Promise<Instance> {
  try {
    if (opened.format === "jsonl") return await readOnlyLine(opened, reading);
    if (reading.options.openingCosts !== undefined) await loadOpeningCosts(reading);
    return complete(await readDraft(opened, reading), reading.name, reading);
  } finally {
    await opened.stream.close();
  }
}
