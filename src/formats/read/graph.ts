// OR-Library's p-median graphs: `vertices edges p`, then `from to cost` for each undirected edge.

import FlatQueue from "flatqueue";
import { MAX_PAIRS } from "../../costs/create-store.js";
import { sortByKey } from "../../costs/pair-list.js";
import { counted } from "../../model/errors.js";
import type { ByteStream } from "../bytes/byte-stream.js";
import type { Draft, Reading } from "../reading.js";
import { NumberScanner, type Scan } from "./number-scanner.js";

interface Graph {
  vertices: number;
  openCount: number;
  /** By `from × vertices + to`, in both directions. */
  edges: Map<number, number>;
}

/** A Map holds no more than 2²⁴ entries. */
const MOST_EDGES = Math.min(MAX_PAIRS, 8_000_000);
/** More between pauses cost less, and keep an interrupt waiting longer. */
const SOURCES_PER_PAUSE = 64;

function* readWhole(scanner: NumberScanner, reading: Reading, what: string, least: number, most: number): Scan<number> {
  while (!scanner.readOne()) yield;
  const { value } = scanner;
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw reading.fault(scanner.line, `expected ${what}, a whole number from ${least} to ${most}, found ${value}`);
}

function* scanGraph(scanner: NumberScanner, reading: Reading): Scan<Graph> {
  const vertices = yield* readWhole(scanner, reading, "the number of vertices", 1, 2 ** 26);
  const count = yield* readWhole(scanner, reading, "the number of edges", 0, MOST_EDGES);
  const openCount = yield* readWhole(scanner, reading, "p", 1, vertices);
  reading.checkSize(scanner.line, vertices, vertices);
  const description = counted(count, "edge");
  scanner.shortage = (): string =>
    `the file ends too soon: expected ${description}, found ${Math.floor(scanner.count / 3) - 1}`;
  const edges = new Map<number, number>();
  for (let edge = 0; edge < count; edge++) {
    const from = (yield* readWhole(scanner, reading, "a vertex", 1, vertices)) - 1;
    const to = (yield* readWhole(scanner, reading, "a vertex", 1, vertices)) - 1;
    while (!scanner.readOne()) yield;
    if (scanner.value < 0) throw reading.fault(scanner.line, `expected an edge's cost from 0, found ${scanner.value}`);
    // Where an edge is repeated, the last cost counts.
    edges.set(from * vertices + to, scanner.value).set(to * vertices + from, scanner.value);
  }
  yield* scanner.expectEnd(description);
  return { vertices, openCount, edges };
}

/** Dijkstra's method, for one source after another. */
function pathFinder({ vertices, edges }: Graph): (source: number, lengths: Float64Array) => void {
  const [keys, costs] = [[...edges.keys()], [...edges.values()]];
  const { sorted, first } = sortByKey(keys.length, vertices, (k) => Math.floor(keys[k] / vertices));
  const head = sorted.map((k) => keys[k] % vertices);
  const cost = Float64Array.from(sorted, (k) => costs[k]);
  const queue = new FlatQueue<number>();
  return (source: number, lengths: Float64Array): void => {
    lengths.fill(Infinity)[source] = 0;
    for (queue.push(source, 0); queue.length > 0; ) {
      const length = queue.peekValue() as number;
      const from = queue.pop() as number;
      for (let k = first[from]; length === lengths[from] && k < first[from + 1]; k++) {
        if (length + cost[k] >= lengths[head[k]]) continue;
        lengths[head[k]] = length + cost[k];
        queue.push(head[k], length + cost[k]);
      }
    }
  };
}

export async function readGraph(stream: ByteStream, reading: Reading): Promise<Draft> {
  const scanner = new NumberScanner(reading);
  const graph = await scanner.drive(scanGraph(scanner, reading), stream);
  const { vertices, openCount } = graph;
  const costs = reading.matrix(undefined, vertices, vertices);
  const findPaths = pathFinder(graph);
  for (let v = 0; v < vertices; v++) {
    findPaths(v, costs.subarray(v * vertices, (v + 1) * vertices));
    if (v % SOURCES_PER_PAUSE > 0) continue;
    await reading.platform.pause();
    reading.checkInterrupt();
  }
  if (costs.includes(Infinity)) reading.warnOfFile("the graph is not connected; a pair with no path is forbidden");
  reading.notes.push(`a pair costs its shortest path; the file's p is ${openCount}`);
  return { shape: "a p-median graph", facilities: vertices, costs, openCount };
}
