// Opening costs that the user gives beside the instance.
import { counted, quote } from "../model/errors.js";
import { openInput } from "./detect.js";
import { type Draft, type GivenOpeningCosts, Reading } from "./reading.js";

async function readCostFile(path: string, parent: Reading): Promise<GivenOpeningCosts> {
  const { decimal, encoding, maxCells } = parent.options;
  const reading = new Reading(path, { decimal, encoding, maxCells }, { signal: parent.hooks.signal });
  const { format, stream } = await openInput(reading);
  try {
    if (format === "npy")
      return { source: path, costs: await (await import("./read/npy.js")).readNpyVector(stream, reading) };
    if (format === "json")
      return { source: path, ...(await (await import("./read/json.js")).readJsonVector(stream, reading)) };
    return await (await import("./table/read-table.js")).readOpeningCostTable(stream, format === "xlsx", reading);
  } finally {
    parent.warnings.push(...reading.warnings);
    await stream.close();
  }
}

export async function loadOpeningCosts(reading: Reading): Promise<void> {
  const given = reading.options.openingCosts;
  if (typeof given === "string") reading.given = await readCostFile(given, reading);
  else reading.given = typeof given === "object" ? { source: "openingCosts", costs: given } : given;
}

function matchByName(draft: Draft, { source, costs, names = [] }: GivenOpeningCosts, reading: Reading): Float64Array {
  const own = draft.facilityNames ?? Array.from({ length: draft.facilities }, (_, u) => String(u + 1));
  const positions = new Map(names.map((name, i) => [name.normalize("NFC"), i]));
  const matched = Float64Array.from(own, (name) => {
    const position = positions.get(name.normalize("NFC"));
    if (position !== undefined) return costs[position];
    const mend = draft.facilityNames
      ? "add it there"
      : "the facilities have no names, so list only the costs, in order";
    throw reading.fault(undefined, `${source} has no opening cost for the facility ${quote(name)}; ${mend}`);
  });
  if (names.length > own.length) {
    const known = new Set(own.map((name) => name.normalize("NFC")));
    const extra = names.filter((name) => !known.has(name.normalize("NFC")));
    const some = `${counted(extra.length, "facility", "facilities")} that the instance lacks, such as ${quote(extra[0])}`;
    reading.warn(undefined, `left out from ${source} ${some}`);
  }
  return matched;
}

/** The given opening costs if there are any, else the file's own. */
export function chooseOpeningCosts(draft: Draft, reading: Reading): Float64Array {
  const { given } = reading;
  if (typeof given === "number") return new Float64Array(draft.facilities).fill(given);
  if (given === undefined) {
    if (draft.openingCosts !== undefined) return draft.openingCosts;
    const mend =
      'give --opening-costs NUMBER or --opening-costs FILE, or in a table label a row or column "opening cost"';
    throw reading.fault(undefined, `there are no opening costs; ${mend}`);
  }
  if (given.names !== undefined) return matchByName(draft, given, reading);
  if (given.costs.length === draft.facilities) return Float64Array.from(given.costs);
  const expected = counted(draft.facilities, "opening cost");
  throw reading.fault(
    undefined,
    `expected ${expected} in ${given.source}, one for each facility, found ${given.costs.length}`,
  );
}
