import ndarray from "ndarray";
import { dataOf } from "../model/columns.js";
import { invalidOption, quote } from "../model/errors.js";
import { type Coordinates, type Instance, invalidInstance } from "../model/instance.js";
import { ARRAY_AXES, ARRAY_KEYS, type ArrayKey, isStacked, type Shaped, shapeFault, sizeOf } from "../model/shapes.js";
import { blankFor, ITEM_OPTIONS, type StackData, type StackedKey, someItems } from "../model/stack.js";
import { toList } from "../runtime/memory.js";
import { createInstance, type InstanceInput, type Pairs } from "./create-instance.js";
import { itemAt } from "./stack-items.js";
import { asStacked, gathered, isView, type NumberView, shapeOf } from "./user-arrays.js";

type Nested = ArrayLike<number | boolean | null | Nested>;

/** An `ndarray`, whose shape tells whether it has the extra axis; nested arrays; or a flat typed array, which is shared. */
export type StackArray = NumberView | Nested;

/** What `createStack` takes: the keys of `InstanceInput`, whose arrays may each have one more axis, in front. */
export type StackInput = Omit<InstanceInput, ArrayKey | "pairs" | "coordinates"> & {
  [Key in keyof Pick<
    InstanceInput,
    Exclude<ArrayKey, "capacities" | "openingCosts" | (typeof ITEM_OPTIONS)[number]>
  >]?: StackArray;
} & {
  /** An ordering of the clients, as their positions. It makes `dualoc` the default method. */
  order?: StackArray;
  /** A mask of the sites that are fixed open. */
  open?: StackArray;
  /** A mask of the sites that are fixed closed. */
  closed?: StackArray;
  /** What it costs to open each site. */
  openingCosts: StackArray;
  /** The most demand that each site can serve, or one number for all. */
  capacities?: number | StackArray;
  /** The allowed pairs are shared. Their `costs` and `distances` may be stacked. */
  pairs?:
    | Pairs
    | { clients: ArrayLike<number>; facilities: ArrayLike<number>; costs: StackArray; distances?: StackArray };
  /** Either list of places may be stacked. */
  coordinates?: Omit<Coordinates, "facilities" | "clients"> & Record<"facilities" | "clients", StackArray>;
};

/** Many instances of one shape, which are called its items. */
export interface Stack {
  /** The number of items. */
  readonly length: number;
  /** The number of sites in each. */
  readonly facilities: number;
  /** The number of clients in each. */
  readonly clients: number;
  /** Makes item k, counted from 0, into an ordinary instance. It throws `INVALID_INSTANCE` if the item is faulty. */
  at(k: number): Instance;
  /** @internal */
  readonly data: StackData;
}

export function isStack(value: unknown): value is Stack {
  return (value as Stack | null | undefined)?.data?.base?.store !== undefined;
}

export function checkPosition(k: number, length: number): void {
  if (!(Number.isInteger(k) && k >= 0 && k < length))
    throw invalidOption(`there is no item at position ${quote(k)}; positions run from 0 to ${length - 1}`);
}

export function stackOf(data: StackData): Stack {
  const { length, base } = data;
  const at = (k: number): Instance => {
    checkPosition(k, length);
    // The instance must not change with the stack's arrays, which are the caller's.
    const item = someItems(data, k, 1);
    for (const array of Object.values(item.arrays)) array.values = array.values.slice();
    return itemAt(item, 0);
  };
  return { length, facilities: base.facilities, clients: base.clients, at, data };
}

interface GivenArray extends Shaped {
  key: StackedKey;
  value: unknown;
  /** Puts a flat array in its place, in the input of the base. */
  replace(values: Float64Array): void;
}

/** The arrays of an input, which is changed as they are replaced. */
function arraysIn(input: Record<string, unknown>): GivenArray[] {
  const arrays: GivenArray[] = [];
  const add = (key: StackedKey, name: string, axes: readonly string[], holder: Record<string, unknown>): void => {
    const field = name.split(".").at(-1) as string;
    const [value, shape] = [holder[field], shapeOf(holder[field])];
    const replace = (values: Float64Array): void => {
      holder[field] = name.startsWith("coordinates") ? toList(values) : ndarray(values, shape.slice(-axes.length));
      if (axes.length === 1 && !name.startsWith("coordinates")) holder[field] = values;
    };
    if (shape.length > 0) arrays.push({ key, name, axes, shape, value, replace });
  };
  for (const key of ARRAY_KEYS) add(key, key, ARRAY_AXES[key], input);
  const inner = (name: string): Record<string, unknown> => {
    if (typeof input[name] !== "object" || Array.isArray(input[name])) return {};
    input[name] = { ...input[name] };
    return input[name] as Record<string, unknown>;
  };
  const [pairs, coordinates] = [inner("pairs"), inner("coordinates")];
  add("pairCosts", "pairs.costs", ["pairs"], pairs);
  add("pairDistances", "pairs.distances", ["pairs"], pairs);
  add("facilityPoints", "coordinates.facilities", ["coordinates of sites"], coordinates);
  add("clientPoints", "coordinates.clients", ["coordinates of clients"], coordinates);
  // A flat matrix holds one row after another.
  const sites = arrays.find(({ key }) => key === "openingCosts")?.shape.at(-1) ?? 1;
  for (const array of arrays) {
    const isFlat = array.axes[1] === "sites" && array.shape.length === 1 && array.shape[0] % sites === 0;
    if (isFlat) array.shape = [array.shape[0] / sites, sites];
  }
  return arrays;
}

/** The sources of costs, as `createInstance` prefers them. */
const SOURCES = [/^connectionCosts/, /^pairs/, /^distances/, /oints$/, /^coordinates/];

/**
 * Makes a stack: many instances of one shape, of which any array may be shared by all, or have one more axis, in
 * front. Beside the keys of `createInstance` it takes `order`, which holds positions of clients, and the masks `open`
 * and `closed`. The stacked arrays are not copied, so do not write to them while a call runs. Each item is checked
 * when its turn comes.
 *
 * @throws `INVALID_INSTANCE` if the shapes do not fit, or something that all items share is faulty.
 * @throws `LIMIT_EXCEEDED` if one item is too large.
 */
export function createStack(input: StackInput): Stack {
  if (typeof input !== "object" || input === null)
    throw invalidInstance(`expected { openingCosts, connectionCosts }, found ${quote(input)}`);
  const shared: Record<string, unknown> = { ...input };
  const given = arraysIn(shared);
  const fault = shapeFault(given);
  if (fault !== undefined) throw invalidInstance(fault);
  const source = SOURCES.find((names) =>
    Object.keys(input).some((name) => shared[name] !== undefined && names.test(name)),
  );
  const isIdle = ({ name }: GivenArray): boolean => SOURCES.some((names) => names !== source && names.test(name));
  const havePoints = given.some((array) => isStacked(array) && !isIdle(array) && array.key.endsWith("Points"));
  const arrays: StackData["arrays"] = {};
  const warnings: string[] = [];
  for (const array of given) {
    const { key, name, value, shape } = array;
    const isOption = (ITEM_OPTIONS as readonly string[]).includes(key);
    if (isStacked(array)) {
      if (!isIdle(array)) arrays[key] = asStacked(value, name);
      else warnings.push(`${name} is stacked, but has no effect, since the costs are given otherwise`);
      const blank = blankFor(key, sizeOf(shape.slice(1)));
      array.replace(key.startsWith("pair") ? blank.map((_, place) => place) : blank);
    } else if (isOption || (havePoints && key.endsWith("Points"))) {
      arrays[key] = { values: gathered(value, name), size: sizeOf(shape), step: 0 };
    } else if (isView(value) && shape.length === 1) {
      array.replace(gathered(value, name));
    }
    if (isOption) shared[key] = undefined;
  }
  const base = dataOf(createInstance(shared as unknown as InstanceInput));
  if (warnings.length > 0) Object.assign(base, { warnings: [...(base.warnings ?? []), ...warnings] });
  const length = given.find(isStacked)?.shape[0] ?? 1;
  return stackOf({ base, arrays, first: 0, length, total: length });
}
