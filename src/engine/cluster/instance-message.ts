// What a job is about, in Redis: an instance, a range of a stack, or a bundle of small instances.
// It lies in binary chunks, because JSON has no Infinity and one Redis string ends at 512 MB.

import { createHash } from "node:crypto";
import type { Redis } from "ioredis";
import { arrayLengths, flatten, type StoreOutline, unflatten } from "../../costs/flat.js";
import { dataOf, emptyLists, labelsOf, sentColumnsOf } from "../../model/columns.js";
import { badInput } from "../../model/errors.js";
import type { Instance, InstanceData } from "../../model/instance.js";
import { ARRAY_AXES, type ArrayKey, sizeOf } from "../../model/shapes.js";
import type { Numbers, StackData, Stacked, StackedKey } from "../../model/stack.js";
import { type Allocate, allocateDoubles } from "../../runtime/memory.js";
import { KEY_SECONDS } from "./protocol.js";

/** Larger chunks take fewer round trips, and block Redis for longer. */
const CHUNK_CELLS = 2 ** 19;
/** Most instances then take one round trip, and a huge one is never copied whole into the socket's queue. */
const CHUNKS_AT_ONCE = 4;
/** A chunk takes the first of these that holds all its costs exactly. Its length tells which that was. */
const CELL_KINDS = [Uint16Array, Float32Array, Float64Array];

export interface InstanceMessage {
  hash: string;
  /** The shape and names as JSON, then the lists of numbers and the arrays of the store. */
  chunks: Buffer[];
}

function* stretchesOf<Values extends Numbers>(...arrays: Values[]): Generator<Values> {
  for (const values of arrays) {
    for (let at = 0; at < values.length; at += CHUNK_CELLS) yield values.subarray(at, at + CHUNK_CELLS) as Values;
  }
}

function asShorts(values: Float64Array): Uint16Array | undefined {
  const cells = new Uint16Array(values.length);
  for (let i = 0; i < values.length; i++) {
    cells[i] = values[i];
    if (cells[i] !== values[i]) return undefined;
  }
  return cells;
}

function asSingles(values: Float64Array): Float32Array | undefined {
  for (let i = 0; i < values.length; i++) if (Math.fround(values[i]) !== values[i]) return undefined;
  return new Float32Array(values);
}

function narrowed(given: Numbers): Buffer {
  const values = given instanceof Float64Array ? given : new Float64Array(given);
  const cells = asShorts(values) ?? asSingles(values) ?? values;
  return Buffer.from(cells.buffer, cells.byteOffset, cells.byteLength);
}

function widenInto(values: Float64Array, chunk: Buffer): void {
  const kind = CELL_KINDS.find(({ BYTES_PER_ELEMENT }) => BYTES_PER_ELEMENT * values.length === chunk.length);
  if (kind === undefined) throw badInput("a chunk of the instance in Redis has the wrong length");
  const aligned = chunk.byteOffset % kind.BYTES_PER_ELEMENT === 0 ? chunk : new Uint8Array(chunk);
  values.set(new kind(aligned.buffer as ArrayBuffer, aligned.byteOffset, values.length));
}

/** What a range has beside its base. Each array comes with its `size` and its `step`. */
interface RangeOutline extends Pick<StackData, "first" | "length" | "total"> {
  name?: string;
  arrays: [StackedKey, number, number][];
}

function chunksOfInstance(instance: InstanceData, range?: RangeOutline, stacked: Numbers[] = []): Buffer[] {
  const { labels, lists } = sentColumnsOf(instance);
  const { outline, arrays } = flatten(instance);
  const header = Buffer.from(JSON.stringify({ outline, labels, lists: lists.map(([name]) => name), range }));
  return [header, ...Array.from(stretchesOf(...lists.map(([, values]) => values), ...arrays, ...stacked), narrowed)];
}

function hashed(chunks: Buffer[]): InstanceMessage {
  return { hash: chunks.reduce((hash, chunk) => hash.update(chunk), createHash("sha256")).digest("hex"), chunks };
}

export function messageOfInstance(instance: InstanceData): InstanceMessage {
  return hashed(chunksOfInstance(instance));
}

export function messageOfRange({ base, arrays, first, length, total }: StackData): InstanceMessage {
  const shapes = Object.entries(arrays).map(([key, { size, step }]) => [key, size, step]) as RangeOutline["arrays"];
  const stacked = Object.values(arrays).map(({ values }) => values);
  return hashed(chunksOfInstance(base, { name: base.name, first, length, total, arrays: shapes }, stacked));
}

/** All their chunks travel as one, since each key costs Redis more than a small instance's bytes do. */
export function messageOfBundle(instances: readonly InstanceData[]): InstanceMessage {
  const chunks = instances.flatMap((instance) => chunksOfInstance(instance));
  return hashed([Buffer.from(JSON.stringify({ bundle: chunks.map(({ length }) => length) })), Buffer.concat(chunks)]);
}

export function chunkKeys(key: string, count: number): string[] {
  return Array.from({ length: count }, (_, chunk) => `${key}:${chunk}`);
}

export async function upload(redis: Redis, key: string, { chunks }: InstanceMessage): Promise<void> {
  const keys = chunkKeys(key, chunks.length);
  for (let first = 0; first < chunks.length; first += CHUNKS_AT_ONCE) {
    const some = chunks.slice(first, first + CHUNKS_AT_ONCE);
    await Promise.all(some.map((chunk, i) => redis.set(keys[first + i], chunk, "EX", KEY_SECONDS)));
  }
}

/** Instances, or one range of a stack. */
export type Cargo = Instance[] | StackData;

class ChunkGone extends Error {}

function emptyArrays(
  { arrays, first, length, total }: RangeOutline,
  { facilities, clients }: StoreOutline,
  maxCells: number,
  allocate?: Allocate,
): StackData["arrays"] {
  const lengths: Record<string, number> = { sites: facilities, points: clients, clients };
  const entries = arrays.map(([key, size, step]): [StackedKey, Stacked] => {
    const axes: readonly string[] = ARRAY_AXES[key as ArrayKey] ?? ["pairs"];
    const known = sizeOf(axes.map((axis) => lengths[axis] ?? 1));
    const fits = axes.every((axis) => axis in lengths) ? size === known : size % known === 0;
    const count = (length - 1) * step + size;
    if (
      !fits ||
      ![first, length - 1, total - first - length, step].every((one) => Number.isInteger(one) && one >= 0) ||
      count > maxCells
    )
      throw badInput(`the range in Redis has the wrong shape, or is over this worker's limit of ${maxCells} cells`);
    return [key, { values: allocateDoubles(count, allocate), size, step }];
  });
  return Object.fromEntries(entries);
}

/** Reads the chunks that follow a header. What it returns checks them, and is to be called once their hash has matched. */
async function readChunks(
  header: Buffer,
  next: () => Promise<Buffer> | Buffer,
  maxCells: number,
  allocate?: Allocate,
): Promise<() => Cargo> {
  const { outline, labels, lists: names, range, bundle } = JSON.parse(header.toString());
  if (bundle !== undefined) {
    let rest = await next();
    const cut = (): Buffer => {
      const chunk = rest.subarray(0, bundle.shift());
      rest = rest.subarray(chunk.length);
      return chunk;
    };
    const parts: (() => Cargo)[] = [];
    while (bundle.length > 0) parts.push(await readChunks(cut(), cut, maxCells));
    return () => parts.flatMap((part) => part() as Instance[]);
  }
  const arrays = arrayLengths(outline, maxCells).map((length) => allocateDoubles(length, allocate));
  const lists = emptyLists(names, outline);
  const stacked = range ? emptyArrays(range, outline, maxCells, allocate) : {};
  const all = [
    ...lists.map(([, values]) => values),
    ...arrays,
    ...Object.values(stacked).map(({ values }) => values as Float64Array),
  ];
  for (const stretch of stretchesOf(...all)) widenInto(stretch, await next());
  return (): Cargo => {
    const { openingCosts, ...columns } = Object.fromEntries(lists);
    const instance = unflatten(outline, arrays, openingCosts, {
      ...labelsOf({ ...labels, name: range?.name }),
      ...columns,
    });
    if (range === undefined) return [instance];
    return { base: dataOf(instance), arrays: stacked, first: range.first, length: range.length, total: range.total };
  };
}

/** Undefined if a chunk is gone. Throws if what is there does not have that hash. */
export async function download(
  redis: Redis,
  key: string,
  hash: string,
  maxCells: number,
  allocate?: Allocate,
): Promise<Cargo | undefined> {
  const found = createHash("sha256");
  let index = 0;
  const next = async (): Promise<Buffer> => {
    const chunk = await redis.getBuffer(`${key}:${index++}`);
    if (chunk === null) throw new ChunkGone();
    found.update(chunk);
    return chunk;
  };
  try {
    const assemble = await readChunks(await next(), next, maxCells, allocate);
    if (found.digest("hex") !== hash) throw badInput("the instance in Redis does not match its hash");
    return assemble();
  } catch (error) {
    if (error instanceof ChunkGone) return undefined;
    throw error;
  }
}
