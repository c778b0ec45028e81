import { placesAt } from "../../costs/assemble.js";
import { quote } from "../../model/errors.js";
import type { Coordinates } from "../../model/instance.js";
import type { Rounding } from "../../model/option-types.js";
import { flag } from "../../model/settings.js";
import type { ByteStream } from "../bytes/byte-stream.js";
import { utf8 } from "../bytes/bytes.js";
import { splitLines } from "../bytes/lines.js";
import { MAX_LINE } from "../limits.js";
import type { Draft, Reading } from "../reading.js";

const ROUNDING_OF_TYPE: Record<string, Rounding> = { EUC_2D: "nearest", CEIL_2D: "up", ATT: "up", GEO: "up" };
const TSPLIB_RADIUS = 6378.388;
// biome-ignore lint/suspicious/noApproximativeNumericConstant: the format defines its distances with this value
const TSPLIB_PI = 3.141592;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** ATT's pseudo-Euclidean distance, and GEO's on TSPLIB's own sphere, before they are rounded. */
const FORMULAS: Record<string, (from: number[], to: number[]) => number> = {
  ATT: ([x1, y1], [x2, y2]) => Math.sqrt(((x1 - x2) ** 2 + (y1 - y2) ** 2) / 10),
  GEO(from, to): number {
    const [lat1, lon1, lat2, lon2] = [...from, ...to].map((value) => (TSPLIB_PI * degreesOf(value)) / 180);
    const across = Math.cos(lon1 - lon2);
    return (
      TSPLIB_RADIUS *
      Math.acos(Math.min(1, 0.5 * ((1 + across) * Math.cos(lat1 - lat2) - (1 - across) * Math.cos(lat1 + lat2))))
    );
  },
};

/** GEO writes degrees and minutes as DDD.MM. */
function degreesOf(value: number): number {
  return Math.trunc(value) + (5 * (value - Math.trunc(value))) / 3;
}

function roundingOf(header: Map<string, string>, reading: Reading): Rounding {
  const type = header.get("EDGE_WEIGHT_TYPE") ?? "";
  if (Object.hasOwn(ROUNDING_OF_TYPE, type)) return ROUNDING_OF_TYPE[type];
  const cause = `expected TSPLIB's EDGE_WEIGHT_TYPE to be EUC_2D, CEIL_2D, ATT or GEO, found ${type ? quote(type) : "none"}`;
  throw reading.fileFault(`${cause}; write its distances as a CSV matrix`);
}

/** Distances by a formula of TSPLIB's own need a matrix, and their places serve only the map. */
function byFormula(type: string, at: number[], reading: Reading): Pick<Draft, "costs" | "coordinates"> {
  const nodes = Array.from({ length: at.length / 2 }, (_, i) => at.slice(2 * i, 2 * i + 2));
  const costs = reading.matrix(undefined, nodes.length, nodes.length);
  // GEO takes the whole part and adds 1, even between two nodes at one place.
  const addsOne = type === "GEO" && reading.options.round === undefined;
  for (const [v, from] of nodes.entries()) {
    for (const [u, to] of nodes.entries()) {
      const distance = FORMULAS[type](from, to);
      costs[v * nodes.length + u] = u === v ? 0 : addsOne ? Math.floor(distance + 1) : distance;
    }
  }
  const places = type === "GEO" ? nodes.flatMap(([north, east]) => [degreesOf(east), degreesOf(north)]) : at;
  return {
    costs,
    coordinates: { kind: type === "GEO" ? "geographic" : "planar", facilities: places, clients: places },
  };
}

/** The nodes of a TSPLIB file, each a client of demand 1 and a site. */
export async function readTsplib(stream: ByteStream, reading: Reading): Promise<Draft> {
  const header = new Map<string, string>();
  const names: string[] = [];
  const at: number[] = [];
  let section = "";
  for await (const { number, bytes } of splitLines(stream, MAX_LINE, reading)) {
    const text = utf8(bytes).trim();
    const [, key, value] = /^([A-Z][A-Z_0-9]*)\s*(?::\s*(.*))?$/.exec(text) ?? [];
    if (key?.endsWith("_SECTION") || key === "EOF") {
      section = key;
      roundingOf(header, reading);
      if (key !== "NODE_COORD_SECTION" && key !== "EOF") reading.warn(number, `ignored the ${key}`);
    } else if (key !== undefined) {
      header.set(key, value ?? "");
    } else if (text !== "" && ["", "EOF", "NODE_COORD_SECTION"].includes(section)) {
      const cells = text.split(/\s+/);
      if (section !== "NODE_COORD_SECTION")
        throw reading.fault(number, `expected a keyword of TSPLIB, found ${quote(text)}`);
      if (cells.length !== 3 || !cells.every((cell) => NUMBER.test(cell)))
        throw reading.fault(number, `expected a node's number and two coordinates, found ${quote(text)}`);
      names.push(cells[0]);
      at.push(Number(cells[1]), Number(cells[2]));
      reading.checkSparseSize(number, names.length, names.length);
    }
  }
  const round = reading.options.round ?? roundingOf(header, reading);
  const stated = header.get("DIMENSION");
  if (names.length === 0 || (stated !== undefined && Number(stated) !== names.length))
    throw reading.fileFault(`expected ${stated ?? "some"} nodes with coordinates, found ${names.length}`);
  if (reading.options.round === undefined)
    reading.notes.push(
      `its header rounds distances as ${flag("round")} ${round} does; another ${flag("round")} overrules that`,
    );
  const type = header.get("EDGE_WEIGHT_TYPE") ?? "";
  const coordinates: Coordinates = { kind: "planar", facilities: at, clients: at };
  return {
    shape: "TSPLIB places",
    facilities: names.length,
    ...(Object.hasOwn(FORMULAS, type) ? byFormula(type, at, reading) : { costs: placesAt(coordinates), coordinates }),
    round,
    facilityNames: names,
    clientNames: names,
  };
}
