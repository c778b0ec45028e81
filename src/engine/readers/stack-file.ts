// A stack in files. What its items share is read once, as an ordinary instance, and the rest range by range.

import { closeSync, openSync, readSync, statSync } from "node:fs";
import { transposeInto } from "../../costs/reshape.js";
import { ByteStream } from "../../formats/bytes/byte-stream.js";
import { type Opened, openInput } from "../../formats/detect.js";
import { isStackedArray, namedArrays, withAxes } from "../../formats/read/arrays.js";
import { checkLength, NPY_KINDS, NpyValues, peekHeader, readDoubles } from "../../formats/read/npy.js";
import { readOne } from "../../formats/read-opened.js";
import { type KeyedArray, type NpyArray, type ReadInput, Reading } from "../../formats/reading.js";
import { dataOf } from "../../model/columns.js";
import type { InstanceData } from "../../model/instance.js";
import { flag, sideFilesOf } from "../../model/settings.js";
import { type ArrayKey, shapeFault, sizeOf } from "../../model/shapes.js";
import { ITEM_OPTIONS, rangeLength, type StackData, type Stacked } from "../../model/stack.js";
import { allocatePrivately, arrayAt, type Place } from "../../runtime/memory.js";
import { isReadOnce } from "../files/pipes.js";
import { NODE } from "../files/platform.js";
import { readStart } from "../files/read.js";
import { breathe } from "../slices.js";

/** Gives the next `count` items of one array. */
type Slicer = (count: number, place: Place) => Promise<Stacked>;

/** Whether a side file has samples, or is a .npy with two axes, either of which makes a stack of any instance. */
export async function hasStackedSideFile(options: ReadInput): Promise<boolean> {
  if (options.demandSamples !== undefined) return true;
  for (const path of sideFilesOf(options)) {
    const reading = new Reading(path, { files: options.files }, NODE);
    // A file that cannot be read gets its error when an instance needs it.
    const opened = await openInput(reading).catch(() => undefined);
    const header = opened?.reader.names.includes("npy")
      ? await peekHeader(opened.stream, reading).catch(() => undefined)
      : undefined;
    await opened?.stream.close();
    if (header?.shape.length === 2) return true;
  }
  return false;
}

function turned({ values, size }: Stacked, width: number): Stacked {
  const cells = new Float64Array(values.length);
  for (let at = 0; at < values.length; at += size)
    transposeInto(cells.subarray(at, at + size), new Float64Array(values.subarray(at, at + size)), width);
  return { values: cells, size, step: size };
}

export class StackFile {
  /** The whole stack, but with none of its values: each of its `arrays` only shows that there is one. */
  readonly outline: StackData;
  private readonly opened: NpyValues[] = [];
  private readonly files: number[] = [];

  private constructor(
    base: InstanceData,
    private readonly arrays: readonly KeyedArray[],
    private readonly stream: ByteStream,
  ) {
    const none = arrays.map(({ key }) => [key, { values: new Uint8Array(0), size: 0, step: 0 }]);
    const { shape } = arrays.find(isStackedArray) as KeyedArray;
    this.outline = { base, arrays: Object.fromEntries(none), first: 0, length: shape[0], total: shape[0] };
  }

  /** Undefined if the file is one instance, and its stream is then where it was. */
  static async open(opened: Opened, looking: Reading, hasStackedSide: boolean): Promise<StackFile | undefined> {
    const { reader, stream } = opened;
    if (reader.split || !(hasStackedSide || (await reader.arrays?.(stream, looking))?.some(isStackedArray)))
      return undefined;
    const { name, options, hooks } = looking;
    const reading = new Reading(name, options, NODE, { signal: hooks.signal, takesStack: true });
    for (const key of looking.obeyed) reading.obeyed.add(key);
    const base = dataOf(await readOne(opened, reading));
    const stacked = reading.arrays.filter(isStackedArray);
    if (stacked.length === 0)
      throw reading.fileFault("options replace all of its stacked arrays, so its items would be alike");
    const fault = shapeFault([
      { name: "the instance", shape: [base.clients, base.facilities], axes: ["clients", "sites"] },
      ...withAxes(stacked),
    ]);
    if (fault !== undefined) throw reading.fileFault(fault);
    for (const array of stacked.filter(isPlainFile)) checkLength(array, statSync(array.file as string).size);
    const hasPoints = stacked.some(({ key }) => key.endsWith("Points"));
    const isOfItem = ({ key }: KeyedArray): boolean =>
      (ITEM_OPTIONS as readonly string[]).includes(key) || (hasPoints && key.endsWith("Points"));
    return new StackFile(
      base,
      reading.arrays.filter((array) => stacked.includes(array) || isOfItem(array)),
      stream,
    );
  }

  /** It can be gone through once, and then closes the files. */
  async *ranges(length = rangeLength(this.outline), place: Place = allocatePrivately): AsyncGenerator<StackData> {
    const { base, length: total } = this.outline;
    try {
      const slicers = await Promise.all(this.arrays.map((array) => this.slicerOf(array)));
      for (let first = 0; first < total; first += length) {
        const range: StackData = { base, arrays: {}, first, length: Math.min(length, total - first), total };

        for (const [i, { key, isTurned, shape }] of this.arrays.entries()) {
          const slice = await slicers[i](range.length, place);
          range.arrays[key as ArrayKey] = isTurned ? turned(slice, shape[2]) : slice;
        }
        yield range;
      }
      for (const values of this.opened) await values.checkEnd();
    } finally {
      await this.close();
    }
  }

  async close(): Promise<void> {
    for (const file of this.files.splice(0)) closeSync(file);
    await Promise.all([this.stream, ...this.opened].map((one) => one.close()));
  }

  /** Reads from the disk to where a thread will look. Streaming takes two more copies, and feeds the garbage collector. */
  private directSlicer(array: KeyedArray, size: number): Slicer {
    const file = openSync(array.file as string, "r");
    this.files.push(file);
    let position = array.length;
    return async (count, place) => {
      const values = arrayAt(NPY_KINDS[array.type], count * size, place);
      const bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
      for (let filled = 0, read = 0; filled < bytes.length; filled += read, position += read) {
        read = readSync(file, bytes, filled, Math.min(bytes.length - filled, 2 ** 30), position);
        if (read === 0) checkLength(array, position);
      }
      await breathe();
      return { values, size, step: size };
    };
  }

  private async slicerOf(array: KeyedArray): Promise<Slicer> {
    const { shape, byColumns, reading } = array;
    const isShared = !isStackedArray(array);
    const size = sizeOf(shape.slice(isShared ? 0 : 1));
    if (!isShared && !byColumns && array.little && Object.hasOwn(NPY_KINDS, array.type) && isPlainFile(array))
      return this.directSlicer(array, size);
    if (!isShared && !byColumns) {
      const values = new NpyValues(array);
      this.opened.push(values);
      return async (count) => ({ values: await values.numbers(count * size), size, step: size });
    }
    // In Fortran's order, every item is spread over the whole file.
    if (sizeOf(shape) > reading.maxCells)
      throw reading.overLimit(
        undefined,
        `it is in Fortran's order, and too large to read whole; save it with numpy.ascontiguousarray, or raise ${flag("maxCells")}`,
      );
    const all = await readDoubles(array);
    let at = 0;
    return async (count) => {
      if (isShared) return { values: all, size, step: 0 };
      at += count * size;
      return { values: all.subarray(at - count * size, at), size, step: size };
    };
  }
}

const NPY_FIRST_BYTE = 0x93;

/** Whether an array is a whole file as it lies. A gzip or a pipe shows its length only at its end. */
function isPlainFile({ file, reading }: KeyedArray): boolean {
  const isFile = file !== undefined && !isReadOnce(file) && !reading.options.files?.[file];
  return isFile && readStart(file, Buffer.alloc(1))[0] === NPY_FIRST_BYTE;
}

/** Arrays in one .npy file each, by their keys, as if they were one archive. */
export function openArrayFiles(files: Record<string, string>): Opened {
  const arrays = async (_: ByteStream, parent: Reading): Promise<KeyedArray[]> => {
    const found: NpyArray[] = [];
    for (const [name, file] of Object.entries(files)) {
      const reading = new Reading(name, parent.options, NODE, parent.hooks);
      const open = async (): Promise<ByteStream> => reading.open(file);
      const stream = await open();
      found.push({ ...(await peekHeader(stream, reading).finally(() => stream.close())), name, file, reading, open });
    }
    return namedArrays(found, parent);
  };
  return { reader: { names: [], arrays }, stream: new ByteStream([]) };
}

/** Undefined if the path holds one instance. */
export async function openStackFile(
  path: string,
  options: ReadInput,
  signal?: AbortSignal,
): Promise<StackFile | undefined> {
  const reading = new Reading(path, options, NODE, { signal });
  const opened = await openInput(reading);
  let file: StackFile | undefined;
  try {
    file = await StackFile.open(opened, reading, await hasStackedSideFile(options));
    return file;
  } finally {
    if (file === undefined) await opened.stream.close();
  }
}
