// An instance or a stack from NumPy's arrays: what each array is, whether their shapes fit, and the draft.

import { arePlaces, coordinatesOf } from "../../costs/assemble.js";
import { checkedWeights, isNotAllOne } from "../../costs/create-instance.js";
import { distancesOfPoints } from "../../costs/points.js";
import { parseArrayChoice, parseColumnChoice } from "../../model/column-choice.js";
import { STATED_COUNT } from "../../model/count.js";
import { counted, quote } from "../../model/errors.js";
import type { Rounding } from "../../model/option-types.js";
import { CLOSED, FREE, OPEN } from "../../model/selection.js";
import { flag } from "../../model/settings.js";
import {
  ARRAY_AXES,
  ARRAY_KEYS,
  type ArrayKey,
  isStacked,
  type Shaped,
  shapeFault,
  shapesText,
  shapeText,
} from "../../model/shapes.js";
import { blankFor } from "../../model/stack.js";
import type { ByteStream } from "../bytes/byte-stream.js";
import { asShown } from "../decimals.js";
import { orientBare } from "../orientation.js";
import type { Draft, KeyedArray, NpyArray, Reading, SideKind, SideList } from "../reading.js";
import { checkHoldsNumbers, holdsText, peekHeader, readDoubles, readWhole } from "./npy.js";

const NUMBER_KEYS = ["costPerDistance", STATED_COUNT, "costsIncludeDemand", "singleSource"] as const;
const TEXT_KEYS = ["facilityNames", "clientNames", "round"] as const;
type PlainKey = (typeof NUMBER_KEYS)[number] | (typeof TEXT_KEYS)[number];
const KEYS: readonly string[] = [...ARRAY_KEYS, ...NUMBER_KEYS, ...TEXT_KEYS];
const SOURCES = ["connectionCosts", "distances", "points", "clientPoints"] as const;

type Key = ArrayKey | PlainKey;

function keyed(array: NpyArray, key: Key, { options }: Reading): KeyedArray {
  const isPlain =
    !(key in ARRAY_AXES) || (array.shape.length === 0 && (key === "openingCosts" || key === "capacities"));
  const axes = isPlain ? undefined : ARRAY_AXES[key as ArrayKey];
  const isTurned = axes?.[1] === "sites" && options.rows === "facilities";
  return { ...array, key, isTurned, axes: isTurned ? axes.toReversed() : axes };
}

export function isStackedArray({ name, shape, axes }: KeyedArray): boolean {
  return axes !== undefined && isStacked({ name, shape, axes });
}

export function withAxes(arrays: readonly KeyedArray[]): (KeyedArray & Shaped)[] {
  return arrays.filter((array): array is KeyedArray & Shaped => array.axes !== undefined);
}

/** Whether `--columns` says that the two columns of an array are x and y. Distances do not depend on which is which. */
function isToldPlanar({ options }: Reading): boolean {
  const told = parseColumnChoice(options.columns ?? {});
  return told?.size === 2 && [told.get("x"), told.get("y")].sort().join() === "1,2";
}

function loneKey(reading: Reading): ArrayKey {
  return reading.options.inputFormat === "points" || isToldPlanar(reading) ? "points" : "distances";
}

/** A .npy file, whose first axis is that of the items if it has three. */
export async function loneArray(stream: ByteStream, reading: Reading, key = loneKey(reading)): Promise<KeyedArray> {
  const header = await peekHeader(stream, reading);
  const array = keyed(
    { ...header, name: reading.name, file: reading.name, reading, open: async () => stream },
    key,
    reading,
  );
  checkHoldsNumbers(array);
  if (key === "points" && isToldPlanar(reading)) {
    if (array.shape.at(-1) !== 2)
      throw reading.fileFault(
        `${flag("columns")} names two of its ${array.shape.at(-1)} columns; for all of them, give ${flag("inputFormat", "points")}`,
      );
    reading.obeyed.add("columns");
  }
  return array;
}

/** Gives the arrays of an archive their meanings: by `--columns`, by their names, or for a lone one by the format. */
export function namedArrays(arrays: readonly NpyArray[], reading: Reading): KeyedArray[] {
  const { columns = {}, inputFormat } = reading.options;
  const refuse = (cause: string): Error => reading.fileFault(`${cause}; the file has the arrays ${shapesText(arrays)}`);
  const chosen = parseArrayChoice(columns);
  if (chosen === undefined)
    throw refuse(`${flag("columns")}: expected KEY=NAME,… with keys from ${ARRAY_KEYS.join(", ")}`);
  reading.obeyed.add("columns");
  const found = [...chosen].map(([key, name]) => {
    const array = arrays.find((one) => one.name === name);
    if (array === undefined) throw refuse(`${flag("columns")}: there is no array ${quote(name)}`);
    return keyed(array, key, reading);
  });
  for (const array of arrays.filter(({ name }) => ![...chosen.values()].includes(name))) {
    const isKnown = KEYS.includes(array.name) && !chosen.has(array.name as ArrayKey);
    if (isKnown || arrays.length === 1)
      found.push(keyed(array, isKnown ? (array.name as ArrayKey) : loneKey(reading), reading));
    else
      reading.warnOfFile(
        `the array ${quote(array.name)} is ignored; to use it, give ${flag("columns", `KEY=${array.name}`)}`,
      );
  }
  const has = (key: string): boolean => found.some((array) => array.key === key);
  const sources = SOURCES.filter(has);
  if (sources.length !== 1 || has("clientPoints") !== has("facilityPoints")) {
    const expected =
      "expected one of the arrays connectionCosts, distances and points, or else clientPoints and facilityPoints";
    throw refuse(`${expected}; say which is which with ${flag("columns", "connectionCosts=NAME,openingCosts=NAME")}`);
  }
  if (inputFormat === "points" && !/oints$/.test(sources[0]))
    throw refuse(`${flag("inputFormat", "points")} needs an array of points`);
  for (const array of found) {
    if (!(TEXT_KEYS as readonly string[]).includes(array.key))
      checkHoldsNumbers(array, /^(open|closed|costsInc.*|single.*)$/.test(array.key));
    else if (!holdsText(array))
      throw array.reading.fileFault("expected text; save it with .astype(str), since pickled objects are not read");
  }
  reading.openingHint = `${flag("columns", "openingCosts=NAME")}, for one of ${shapesText(arrays)}`;
  return found;
}

function refuseStack({ name, shape, reading }: KeyedArray): Error {
  const cause = `expected one instance, but ${name === reading.name ? "it" : name} has the shape ${shapeText(shape)}, which makes a stack`;
  return reading.fileFault(
    `${cause}; only bound, solve, cover, center, evaluate and verify take one, and in the library readStack`,
  );
}

/** Of a stacked array it gives a blank, since the values are read range by range. */
async function valuesOrBlank(array: KeyedArray, reading: Reading): Promise<Float64Array> {
  const isBlank = isStackedArray(array);
  if (isBlank && !reading.hooks.takesStack) throw refuseStack(array);
  const [height = 1, width = 1] = array.shape.slice(+isBlank);
  reading.checkSize(undefined, width, height);
  if (isBlank) return blankFor(array.key as ArrayKey, height * width);
  // Amounts must add up as the decimals that they show.
  if (array.type === "f4" && (array.key === "demands" || array.key === "capacities"))
    return (await readDoubles(array)).map(asShown);
  return readDoubles(
    array,
    array.axes?.includes("clients") && array.axes.includes("sites")
      ? reading.matrix(undefined, width, height)
      : undefined,
  );
}

const SIDE_KEYS = {
  opening: "openingCosts",
  sites: "openingCosts",
  demand: "demands",
  capacity: "capacities",
} as const;

/** A side file: a number for each site or client, and with two axes a row of those for each item. */
export async function readNpyList(stream: ByteStream, reading: Reading, kind: SideKind): Promise<SideList> {
  const array = await loneArray(stream, reading, SIDE_KEYS[kind]);
  if (array.shape.length !== 1 && (array.shape.length !== 2 || kind === "sites"))
    throw reading.fileFault(`expected one dimension, found ${shapeText(array.shape)}`);
  reading.arrays.push(array);
  const values = await valuesOrBlank(array, reading);
  return { source: reading.name, count: values.length, values, names: [] };
}

/** Whether an option or a side file takes the place of this array. */
function isReplaced({ key }: KeyedArray, { given, sites, demands, samplesFor, options }: Reading): boolean {
  const replacements = {
    openingCosts: given ?? sites?.values,
    demands: demands ?? samplesFor,
    capacities: options.capacities,
  };
  return replacements[key as keyof typeof replacements] !== undefined;
}

class Arrays {
  constructor(
    private readonly arrays: readonly KeyedArray[],
    private readonly reading: Reading,
  ) {}

  get(key: Key): KeyedArray | undefined {
    return this.arrays.find((array) => array.key === key);
  }

  /** A single number serves for all `count`. */
  async list(key: Key, count = 1): Promise<Float64Array | undefined> {
    const array = this.get(key);
    const values = array && (await valuesOrBlank(array, this.reading));
    if (values === undefined || array?.axes) return values;
    if (values.length === 1) return new Float64Array(count).fill(values[0]);
    throw (array as KeyedArray).reading.fileFault(`expected one number, found ${values.length}`);
  }

  async number(key: (typeof NUMBER_KEYS)[number]): Promise<number | undefined> {
    return (await this.list(key))?.[0];
  }

  async texts(key: (typeof TEXT_KEYS)[number]): Promise<string[] | undefined> {
    const array = this.get(key);
    return array && readWhole(array, (values, count) => values.texts(count));
  }
}

async function costsIn(arrays: Arrays, reading: Reading): Promise<Draft> {
  const matrix = arrays.get("connectionCosts") ?? arrays.get("distances");
  if (matrix !== undefined) {
    const cells = await valuesOrBlank(matrix, reading);
    reading.forbidMissing(cells);
    const draft = orientBare(cells, matrix.shape.at(-1) as number, reading);
    // An archive's names say which way round it is.
    if (matrix.name === matrix.key && reading.options.rows === undefined) reading.notes[0] = "rows are clients";
    return draft;
  }
  const homes = (arrays.get("points") ?? arrays.get("clientPoints")) as KeyedArray;
  const dimension = homes.shape.at(-1) as number;
  const clients = await valuesOrBlank(homes, reading);
  const sites = (await arrays.list("facilityPoints")) ?? clients;
  reading.notes.unshift(`${counted(dimension, "coordinate")} each, at Euclidean distances`);
  if (dimension === 2) reading.checkSparseSize(undefined, sites.length / 2, clients.length / 2);
  const costs = reading.placing(undefined, () =>
    distancesOfPoints(sites, clients, dimension, (width, height) => reading.matrix(undefined, width, height)),
  );
  return {
    shape: "points",
    facilities: sites.length / dimension,
    costs,
    coordinates: arePlaces(costs) ? coordinatesOf(costs) : undefined,
  };
}

/** In one instance the masks are its sites' statuses. A stack reads them, and the order, with each range. */
async function statusesIn(arrays: Arrays, reading: Reading, facilities: number): Promise<Float64Array | undefined> {
  if (arrays.get("order"))
    throw reading.fileFault(
      `the array order needs a first axis, as in a stack; for one ordering, give ${flag("order")}`,
    );
  const [open, closed] = [await arrays.list("open"), await arrays.list("closed")];
  if ((open ?? closed) === undefined) return undefined;
  return new Float64Array(facilities).map((_, u) => {
    const marks = [open?.[u] ?? 0, closed?.[u] ?? 0];
    if (marks.every((mark) => mark === 0 || mark === 1) && marks.includes(0))
      return marks[0] ? OPEN : marks[1] ? CLOSED : FREE;
    throw reading.fileFault(
      `expected masks of true and false, and no site both open and closed, found ${marks.join(" and ")} at site ${u + 1}`,
    );
  });
}

export async function readArrays(found: readonly KeyedArray[], reading: Reading): Promise<Draft> {
  const used = found.filter((array) => !isReplaced(array, reading));
  for (const array of found.filter((one) => !used.includes(one)))
    reading.warnOfFile(`the array ${quote(array.name)} has no effect, since an option replaces it`);
  reading.arrays.push(...used);
  const isStack = reading.arrays.some(isStackedArray);
  // The side files of one instance are checked when they are joined to it.
  const fault = shapeFault(withAxes(isStack ? reading.arrays : used));
  if (fault !== undefined) throw reading.fileFault(fault);
  const arrays = new Arrays(used, reading);
  const draft = await costsIn(arrays, reading);
  const { facilities } = draft;
  const [demands, capacities] = [await arrays.list("demands"), await arrays.list("capacities", facilities)];
  const [rate, round] = [
    await arrays.number("costPerDistance"),
    (await arrays.texts("round"))?.[0] as Rounding | undefined,
  ];
  reading.placing(undefined, () => checkedWeights({ demands, costPerDistance: rate, round }));
  const [stated, singleSource] = [await arrays.number("costsIncludeDemand"), await arrays.number("singleSource")];
  const costsIncludeDemand =
    stated === undefined ? demands && arrays.get("connectionCosts") !== undefined : stated !== 0;
  if (
    costsIncludeDemand &&
    stated === undefined &&
    reading.options.costsIncludeDemand === undefined &&
    isNotAllOne(demands)
  )
    reading.warnOfFile(
      "connectionCosts are taken to include the demands; to multiply by them, call that array distances",
    );

  return Object.assign(draft, {
    openingCosts: await arrays.list("openingCosts", facilities),
    demands,
    costsIncludeDemand,
    capacities,
    isCapacitated: capacities !== undefined,
    singleSource: singleSource ? true : undefined,
    handlingCosts: await arrays.list("handlingCosts"),
    statuses: isStack ? undefined : await statusesIn(arrays, reading, facilities),
    rate,
    round,
    [STATED_COUNT]: await arrays.number(STATED_COUNT),
    facilityNames: await arrays.texts("facilityNames"),
    clientNames: await arrays.texts("clientNames"),
  });
}
