import { placesAt } from "../../costs/assemble.js";
import { placeDistance } from "../../costs/places/geometry.js";
import { counted, quote } from "../../model/errors.js";
import type { Coordinates } from "../../model/instance.js";
import { flag } from "../../model/settings.js";
import type { ByteStream } from "../bytes/byte-stream.js";
import { bytesOf, type Line, utf8 } from "../bytes/bytes.js";
import { filledLines } from "../bytes/lines.js";
import type { Draft, Reading } from "../reading.js";

// OR-Library's capacitated p-median files. After an optional count of problems, each has the lines `number bestKnown`
// and `places p capacity`, and then `number x y demand` for each place.
function numbersIn({ bytes, number }: Line, names: readonly string[], reading: Reading): number[] {
  const cells = utf8(bytes).trim().split(/\s+/);
  const values = cells.map(Number);
  if (values.length === names.length && values.every(Number.isFinite)) return values;
  throw reading.fault(
    number,
    `expected ${counted(names.length, "number")} (${names.join(", ")}), found ${quote(cells.join(" "))}`,
  );
}

function headOf(line: Line, reading: Reading): { places: number; openCount: number; capacity: number } {
  const [places, openCount, capacity] = numbersIn(line, ["places", "p", "capacity"], reading);
  if (![places, openCount].every(Number.isInteger) || openCount < 1 || openCount > places || capacity < 0)
    throw reading.fault(line.number, "expected a count of places, a p from 1 to that count, and a capacity from 0");
  reading.checkSize(line.number, places, places);
  return { places, openCount, capacity };
}

/** Each problem as one piece of text. Its empty lines are kept, so that a fault in it is told with its true line. */
export async function* splitPmedcap(stream: ByteStream, reading: Reading): AsyncGenerator<Line> {
  let lines: Line[] = [];
  let [wanted, found] = [Infinity, 0];
  let announced: number | undefined;
  for await (const line of filledLines(stream, reading)) {
    if (found + lines.length === 0 && announced === undefined && /^\s*\d+\s*$/.test(utf8(line.bytes))) {
      announced = Number(utf8(line.bytes));
      continue;
    }
    if (lines.push(line) === 2) wanted = 2 + headOf(line, reading).places;
    if (lines.length < wanted) continue;
    const texts = lines.map(({ bytes, number }, i) => "\n".repeat(i && number - lines[i - 1].number) + utf8(bytes));
    const name = announced !== undefined && announced > 1 ? `${reading.name}#${++found}` : undefined;
    found += +(name === undefined);
    yield { number: lines[0].number, bytes: bytesOf(texts.join("")), ending: "", format: "pmedcap", name };
    [lines, wanted] = [[], Infinity];
  }
  if (lines.length > 0 || found === 0)
    throw reading.fault(lines.at(-1)?.number, "the file ends in the middle of a problem");
  if (found !== (announced ?? found))
    throw reading.fileFault(`expected ${counted(announced ?? 0, "problem")}, as its first line says, found ${found}`);
}

/** Every place is a client and a site. A pair costs its distance, rounded down, whatever the demand. */
export function readPmedcap(problem: Line, reading: Reading): Draft {
  const [title, head, ...rows] = utf8(problem.bytes)
    .split("\n")
    .map((text, i) => ({ ...problem, number: problem.number + i, bytes: bytesOf(text) }))
    .filter(({ bytes }) => bytes.length > 0);
  const [, bestKnown] = numbersIn(title, ["the problem's number", "its best known cost"], reading);
  const { places, openCount, capacity } = headOf(head, reading);
  const values = rows.map((row) => numbersIn(row, ["number", "x", "y", "demand"], reading));
  const negative = values.findIndex(([, , , demand]) => demand < 0);
  if (negative >= 0)
    throw reading.fault(rows[negative].number, `expected a demand from 0, found ${values[negative][3]}`);
  const at = values.flatMap(([, x, y]) => [x, y]);
  const coordinates: Coordinates = { kind: "planar", facilities: at, clients: at };
  const distances = placesAt(coordinates);
  const costs = reading.matrix(head.number, places, places);
  for (let cell = 0; cell < costs.length; cell++)
    costs[cell] = placeDistance(distances, Math.floor(cell / places), cell % places);
  reading.notes.push(`distances are rounded down; the file's p is ${openCount}, and its best known cost ${bestKnown}`);
  if (!reading.wantsCapacities)
    reading.warnOfFile(`capacities are ignored; for the published problem, give ${flag("singleSource")}`);
  return {
    shape: "a capacitated p-median problem",
    facilities: places,
    costs,
    round: "down",
    includedDemands: Float64Array.from(values, ([, , , demand]) => demand),
    capacities: new Float64Array(places).fill(capacity),
    coordinates,
    openCount,
  };
}
