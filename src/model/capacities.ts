import { sumOf } from "../runtime/rounding.js";
import { quote } from "./errors.js";
import { facilityName, type InstanceData, invalidInstance, type Labels } from "./instance.js";
import { MAX_COST } from "./option-types.js";
import { flag } from "./settings.js";

// Demands and capacities as whole numbers, so that whether a load fits never hangs on rounding.
/** The total demand in whole units stays below this, which leaves sums of a few capacities exact. */
const MOST_UNITS = 2 ** 50;
const MOST_DECIMALS = 12;
/** Below this, a value that is a few roundings from a whole number is no accident, but a product such as 1.1 × 3. */
const MOST_MENDED = 1e9;

/** What a capacitated problem is posed in. */
export interface WholeUnits {
  /** Each client's demand. */
  demandUnits: Float64Array;
  /** Each facility's capacity, and at most the total demand. */
  capacityUnits: Float64Array;
}

export function commonDivisor(values: Float64Array): number {
  let divisor = 0;
  for (let rest of values) while (rest > 0) [divisor, rest] = [rest, divisor % rest];
  return divisor || 1;
}

/** The least power of ten that makes every value whole. With it, 0.1 and 0.2 fit into 0.3, as their writer meant. */
function decimalScale(values: readonly Float64Array[], total: number): number | undefined {
  for (let scale = 1; scale <= 10 ** MOST_DECIMALS && total * scale <= MOST_UNITS; scale *= 10) {
    const isWhole = (value: number): boolean => {
      const [scaled, whole] = [value * scale, Math.round(value * scale)];
      return (
        whole / scale === value || (scaled < MOST_MENDED && Math.abs(scaled - whole) <= 4 * Number.EPSILON * whole)
      );
    };
    if (values.every((list) => list.every(isWhole))) return scale;
  }
  return undefined;
}

/** Where no decimal unit does, demands are rounded down and capacities up, so that no plan is lost and a bound stays one. */
export function inWholeUnits(demands: Float64Array, capacities: Float64Array, isSingleSource: boolean): WholeUnits {
  const total = sumOf(demands);
  const scale = decimalScale([demands, capacities.filter((capacity) => capacity < 2 * total)], total);
  const unit = 2 ** Math.ceil(Math.log2(total));
  const scaled = (value: number, round: (value: number) => number): number =>
    scale ? Math.round(value * scale) : round((value / unit) * MOST_UNITS);
  const demandUnits = demands.map((demand) => scaled(demand, Math.floor));
  const whole = sumOf(demandUnits);
  // Whole clients cannot fill the part of a capacity that their common divisor leaves over.
  const step = isSingleSource ? commonDivisor(demandUnits) : 1;
  const capacityUnits = capacities.map((capacity) => Math.floor(Math.min(whole, scaled(capacity, Math.ceil)) / step));
  return { demandUnits: demandUnits.map((size) => size / step), capacityUnits };
}

/** Refuses a list of one number for each facility that has another length, or a value that is not `expected`. */
function checkList(
  values: Float64Array | undefined,
  what: string,
  labels: Labels & { facilities: number },
  accepts: (value: number) => boolean,
  expected: string,
): void {
  if (values === undefined) return;
  const { facilities } = labels;
  if (values.length !== facilities)
    throw invalidInstance(`expected one ${what} for each of the ${facilities} sites, found ${values.length}`);
  const bad = values.findIndex((value) => !accepts(value));
  if (bad >= 0)
    throw invalidInstance(
      `the ${what} of site ${quote(facilityName(labels, bad))} is ${values[bad]}; expected ${expected}`,
    );
}

/** Both are for each unit of demand, so both need demands. */
export function checkSiteValues(instance: Omit<InstanceData, "store">): void {
  const { capacities, handlingCosts, demands } = instance;
  checkList(capacities, "capacity", instance, (value) => value >= 0, "a number from 0");
  const isCost = (value: number): boolean => Math.abs(value) <= MAX_COST;
  checkList(handlingCosts, "handling cost", instance, isCost, "a finite number");
  if (demands !== undefined || (capacities ?? handlingCosts) === undefined) return;
  const fix = `give each client a demand, in a column labelled "demand" or with ${flag("demands", "FILE")}`;
  throw invalidInstance(`there are ${capacities ? "capacities" : "handling costs"}, but no demands; ${fix}`);
}

export const NO_CAPACITIES = `there are no capacities to respect; give ${flag("capacities", "NUMBER")} or ${flag("capacities", "FILE")}, or in a table label a row or column "capacity"`;

/** From one number for all, or a list in which `null` is no limit. */
export function capacityList(given: number | ArrayLike<number | null>, facilities: number): Float64Array {
  if (typeof given === "number") return new Float64Array(facilities).fill(given);
  return Float64Array.from(given, (capacity) => capacity ?? Infinity);
}

export const RESPECT_CAPACITIES = `to respect capacities, give ${flag("capacitated")}`;
