// Benchmark files that begin with two whole numbers, as OR-Library's do. The count of their numbers tells them apart.

import { placesAt } from "../../costs/assemble.js";
import { intoRows } from "../../costs/pair-list.js";
import type { Coordinates } from "../../model/instance.js";
import { flag } from "../../model/settings.js";
import { ByteStream } from "../bytes/byte-stream.js";
import type { Draft, Reading } from "../reading.js";
import { NumberScanner, readShape, type Scan } from "./number-scanner.js";
import { orlibLength, readOrlib } from "./orlib.js";

/** A larger file is not held whole to be counted, and is taken for OR-Library's. */
const MOST_COUNTED_BYTES = 2 ** 27;

/** All numbers after the first two, which are `a` and `b`. */
interface Body {
  a: number;
  b: number;
  numbers: Float64Array;
}

interface Layout {
  title: string;
  /** How many numbers follow the first two. Of a covering file, by its own lists; NaN if those do not add up. */
  length(body: Body): number;
  /** How many numbers its second line has, where that is fixed. */
  width?(body: Body): number;
  read(body: Body, reading: Reading): Draft;
}

/** So many numbers, every `step`-th from `from` on. */
function column(numbers: Float64Array, from: number, count: number, step = 1): Float64Array {
  return new Float64Array(count).map((_, i) => numbers[from + i * step]);
}

function pointsAt(numbers: Float64Array, from: number, count: number, step: number): number[] {
  return Array.from({ length: 2 * count }, (_, i) => numbers[from + (i >> 1) * step + (i & 1)]);
}

/** In all of these, demand fills capacity and multiplies no cost. */
function withDemands(draft: Draft, demands: Float64Array, reading: Reading): Draft {
  const negative = demands.findIndex((demand) => demand < 0);
  if (negative >= 0)
    throw reading.fileFault(`the demand of client ${negative + 1} is ${demands[negative]}; expected a number from 0`);
  if (!reading.wantsCapacities)
    reading.warnOfFile(`capacities are ignored; for the published problem, give ${flag("singleSource")}`);
  return { ...draft, includedDemands: demands };
}

function inPlane(
  facilities: number[],
  clients: number[],
  reading: Reading,
): Pick<Draft, "facilities" | "costs" | "coordinates"> {
  reading.checkSparseSize(undefined, facilities.length / 2, clients.length / 2);
  reading.notes.push("a pair costs its distance, whatever the demand");
  const coordinates: Coordinates = { kind: "planar", facilities, clients };
  return { facilities: facilities.length / 2, costs: placesAt(coordinates), coordinates };
}

/** `sites clients`; `openingCost capacity x y` for each site; `demand x y` for each client. */
function readCoursera({ a: sites, b: clients, numbers }: Body, reading: Reading): Draft {
  const places = inPlane(pointsAt(numbers, 2, sites, 4), pointsAt(numbers, 4 * sites + 1, clients, 3), reading);
  const draft = { ...places, openingCosts: column(numbers, 0, sites, 4), capacities: column(numbers, 1, sites, 4) };
  return withDemands(draft, column(numbers, 4 * sites, clients, 3), reading);
}

/** `places p`; `x y capacity demand` for each place. */
function readLorena({ a: places, b: openCount, numbers }: Body, reading: Reading): Draft {
  const at = pointsAt(numbers, 0, places, 4);
  const draft = { ...inPlane(at, at, reading), capacities: column(numbers, 2, places, 4), openCount };
  return withDemands(draft, column(numbers, 3, places, 4), reading);
}

/** `clients sites`; each client's costs; all demands; all opening costs; all capacities. */
function readDelmaire({ a: clients, b: facilities, numbers }: Body, reading: Reading): Draft {
  const costs = reading.matrix(undefined, facilities, clients);
  costs.set(numbers.subarray(0, costs.length));
  const openingCosts = column(numbers, costs.length + clients, facilities);
  const capacities = column(numbers, costs.length + clients + facilities, facilities);
  return withDemands({ facilities, costs, openingCosts, capacities }, column(numbers, costs.length, clients), reading);
}

/** Where each of so many lists has its length, and where the last one ends. Each follows `lead` other numbers. */
function findLists(numbers: Float64Array, from: number, count: number, lead: number, most: number): number[] {
  const starts: number[] = [];
  const isAmong = (member: number): boolean => Number.isInteger(member) && member >= 1 && member <= most;
  let at = from;
  for (let i = 0; i < count; i++) {
    at += lead;
    const length = numbers[at];
    if (!(length === 0 || isAmong(length)) || !numbers.subarray(at + 1, at + 1 + length).every(isAmong))
      return [Number.NaN];
    starts.push(at);
    at += 1 + length;
  }
  return [...starts, at];
}

/**
 * `rows columns`, and then either all costs and for each row the columns that cover it, or for each column its cost
 * and the rows that it covers. A row is a client, and a pair that covers costs 0.
 */
function covering(title: string, isByColumn: boolean): Layout {
  const listsIn = ({ a: rows, b: columns, numbers }: Body): number[] =>
    isByColumn ? findLists(numbers, 0, columns, 1, rows) : findLists(numbers, columns, rows, 0, columns);
  const read = (body: Body, reading: Reading): Draft => {
    const { a: clients, b: facilities, numbers } = body;
    const starts = listsIn(body).slice(0, -1);
    const count = starts.reduce((sum, at) => sum + numbers[at], 0);
    reading.checkSparseSize(undefined, facilities, clients, count);
    const [owners, members] = [new Int32Array(count), new Int32Array(count)];
    let k = 0;
    for (const [owner, at] of starts.entries())
      for (let i = 1; i <= numbers[at]; i++, k++) [owners[k], members[k]] = [owner, numbers[at + i] - 1];
    const [client, facility] = isByColumn ? [members, owners] : [owners, members];
    const pairs = { client, facility, distance: new Float64Array(count) };
    reading.notes.push("a pair costs 0 if the site covers the client, and is forbidden if not");
    return {
      facilities,
      costs: intoRows(pairs, facilities, clients, () => new Error("pairs that all cost 0 cannot differ")),
      openingCosts: isByColumn ? Float64Array.from(starts, (at) => numbers[at - 1]) : numbers.slice(0, facilities),
    };
  };
  return { title, length: (body) => listsIn(body).at(-1) as number, read };
}

const LAYOUTS = {
  coursera: {
    title: "Coursera's site location layout",
    length: ({ a, b }) => 4 * a + 3 * b,
    width: () => 4,
    read: readCoursera,
  },
  lorena: {
    title: "Lorena's capacitated p-median layout",
    length: ({ a, b }) => (b <= a ? 4 * a : Number.NaN),
    width: () => 4,
    read: readLorena,
  },
  delmaire: {
    title: "Delmaire's single-source layout",
    length: ({ a, b }) => a * b + a + 2 * b,
    width: ({ b }) => b,
    read: readDelmaire,
  },
  scp: covering("OR-Library's set covering layout by rows", false),
  rail: covering("OR-Library's set covering layout by columns", true),
} satisfies Record<string, Layout>;
type LayoutName = keyof typeof LAYOUTS;
const NAMED = Object.entries(LAYOUTS) as [LayoutName, Layout][];

function countWords(bytes: Uint8Array): number {
  let count = 0;
  for (let at = 0; at < bytes.length; at++) count += +(bytes[at] > 32 && !(bytes[at - 1] > 32));
  return count;
}

function bodyOf(bytes: Uint8Array, reading: Reading): Promise<Body> {
  const scanner = new NumberScanner(reading);
  function* scan(): Scan<Body> {
    const { facilities: a, clients: b } = yield* readShape(scanner, reading, orlibLength);
    const numbers = new Float64Array(countWords(bytes) - 2);
    while (!scanner.read("number", numbers, 0, numbers.length)) yield;
    return { a, b, numbers };
  }
  return scanner.drive(scan(), new ByteStream([bytes]));
}

function readAs({ title, read }: Layout, body: Body, reading: Reading): Draft {
  return { ...read(body, reading), shape: `a benchmark in ${title}` };
}

function misfit({ title, length }: Layout, body: Body): string {
  const [expected, { a, b, numbers }] = [length(body), body];
  return Number.isNaN(expected)
    ? `its numbers do not fit ${title}, which begins with ${a} and ${b}`
    : `${title} has ${expected + 2} numbers if it begins with ${a} and ${b}, and this file has ${numbers.length + 2}`;
}

/** For the layout that the options name. */
export async function readLayout(stream: ByteStream, reading: Reading): Promise<Draft> {
  const layout: Layout = LAYOUTS[reading.options.inputFormat as LayoutName];
  const body = await bodyOf(await reading.whole(stream, "benchmark file"), reading);
  if (layout.length(body) !== body.numbers.length) throw reading.fileFault(misfit(layout, body));
  return readAs(layout, body, reading);
}

/** For a file whose lines are not the usual ones of OR-Library's layout. That reader still explains what fits no other. */
export async function readAnyLayout(stream: ByteStream, reading: Reading, secondWidth: number): Promise<Draft> {
  const bytes = await stream.peek(MOST_COUNTED_BYTES);
  const body = stream.ended ? await bodyOf(bytes, reading).catch(() => undefined) : undefined;
  if (body === undefined) return readOrlib(stream, reading);
  const isOrlib = orlibLength(body.a, body.b) === body.numbers.length + 2;
  const hasItsLines = ([, { width }]: [LayoutName, Layout]): boolean => width?.(body) === secondWidth;
  const fitting = NAMED.filter((one) => one[1].length(body) === body.numbers.length && (!isOrlib || hasItsLines(one)));
  if (fitting.length === 1 && !isOrlib) return readAs(fitting[0][1], body, reading);
  if (fitting.length > 0) {
    const choices = fitting.map(([name, { title }]) => `${flag("inputFormat", name)} for ${title}`);
    if (isOrlib) choices.push(`${flag("inputFormat", "orlib")} for OR-Library's own`);
    throw reading.fileFault(`its count of numbers fits several layouts; give ${choices.join(", or ")}`);
  }
  return readOrlib(stream, reading).catch((error) => {
    const likely = isOrlib || error.code !== "BAD_INPUT" ? [] : NAMED.filter(hasItsLines);
    error.message += likely.map(([, layout]) => `; ${misfit(layout, body)}`).join("");
    throw error;
  });
}
