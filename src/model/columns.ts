// What an instance holds beside its connection costs. Copying, reordering, sending and hashing all walk this list.

import { pick } from "../runtime/memory.js";
import type { OpeningRule } from "./count.js";
import type { InstanceData, Labels, StoreFacts } from "./instance.js";

interface InstanceColumn {
  /** Of a list of numbers: whose they are. */
  per?: "facilities" | "clients";
  /** Whether kernels read it. The fingerprint hashes these, in this order, where they are present. */
  isPosed?: boolean;
  /** Its source: the user, through a file or `createInstance`; a reader; or a scenario, which is applied anew everywhere. */
  from: "user" | "reader" | "scenario";
  /** Whether a cluster's worker can do without it. */
  staysHome?: boolean;
}

type ColumnName = Exclude<keyof InstanceData, "facilities" | "clients" | "store">;
type ColumnValues = Pick<InstanceData, ColumnName>;

const COLUMNS: Record<ColumnName, InstanceColumn> = {
  name: { from: "user", staysHome: true },
  openingCosts: { from: "user", per: "facilities", isPosed: true },
  demands: { from: "user", per: "clients" },
  capacities: { from: "user", per: "facilities" },
  ignoredCapacities: { from: "user", per: "facilities" },
  handlingCosts: { from: "user", per: "facilities" },
  facilityNames: { from: "user" },
  clientNames: { from: "user" },
  facilityAliases: { from: "user" },
  coordinates: { from: "user", staysHome: true },
  facilityAttributes: { from: "user", staysHome: true },
  clientAttributes: { from: "user", staysHome: true },
  warnings: { from: "reader", staysHome: true },
  readAs: { from: "reader", staysHome: true },
  readWith: { from: "reader", staysHome: true },
  openCount: { from: "user" },
  limits: { from: "user" },
  allLimits: { from: "scenario" },
  rule: { from: "scenario", isPosed: true },
  unservedCosts: { from: "scenario", per: "clients", isPosed: true },
  demandUnits: { from: "scenario", per: "clients", isPosed: true },
  capacityUnits: { from: "scenario", per: "facilities", isPosed: true },
  maxUncovered: { from: "scenario", isPosed: true },
  statuses: { from: "user", per: "facilities" },
  foundStatuses: { from: "user", per: "facilities" },
  singleSource: { from: "user", isPosed: true },
};

function namesWhere(test: (column: InstanceColumn) => unknown): ColumnName[] {
  return (Object.keys(COLUMNS) as ColumnName[]).filter((name) => test(COLUMNS[name]));
}

const STORED = namesWhere(({ from }) => from !== "scenario");
const POSED = namesWhere(({ isPosed }) => isPosed);
const LABELS = namesWhere(({ from, per }) => from === "user" && !per);
const SENT_LABELS = namesWhere(({ from, per, staysHome }) => from === "user" && !per && !staysHome);
const SENT_LISTS = namesWhere(({ from, per, staysHome }) => from === "user" && per && !staysHome);

function copyInto<Target extends object>(
  target: Target,
  source: Partial<ColumnValues>,
  names: ColumnName[],
): Target & ColumnValues {
  for (const name of names) if (source[name] !== undefined) (target as Record<string, unknown>)[name] = source[name];
  return target as Target & ColumnValues;
}

/** The instance without its views of the matrix, which cannot cross to another thread. */
export function dataOf(instance: InstanceData): InstanceData {
  const { facilities, clients, store } = instance;
  return copyInto({ facilities, clients, store }, instance, STORED);
}

/** Only what kernels read. Problems travel to other threads, which have no use for the names. */
export function posedPartOf(instance: InstanceData): InstanceData {
  const { facilities, clients, store } = instance;
  return copyInto({ facilities, clients, store }, instance, POSED);
}

/** The names, the places and the like, from anything that has them. */
export function labelsOf(source: Labels): Labels {
  return copyInto({}, source as ColumnValues, LABELS);
}

/** The keys that an instance has, or may be given. */
export const INSTANCE_KEYS: readonly string[] = ["facilities", "clients", "store", "costs", ...STORED];

/** Positions of clients and facilities in the instance that they were taken from, and their costs in that order. */
export interface Reordering {
  store: StoreFacts;
  clients: Int32Array;
  facilities: Int32Array;
}

export function reordered(instance: InstanceData, order: Reordering): InstanceData {
  const moved = { ...instance, facilities: order.facilities.length, clients: order.clients.length, store: order.store };
  for (const name of POSED) {
    const [values, { per }] = [instance[name], COLUMNS[name]];
    if (per && values instanceof Float64Array) Object.assign(moved, { [name]: pick(values, order[per]) });
  }
  return posedPartOf({ ...moved, rule: reorderedRule(instance.rule, order.facilities) });
}

/** `facilities` has the old position of each. */
export function reorderedRule(rule: OpeningRule | undefined, facilities: Int32Array): OpeningRule | undefined {
  if (rule?.limits === undefined) return rule;
  const newPosition = new Int32Array(facilities.length);
  for (let u = 0; u < facilities.length; u++) newPosition[facilities[u]] = u;
  return { ...rule, limits: { ...rule.limits, site: pick(newPosition, rule.limits.site) } };
}

/** What another machine needs: labels that JSON can hold, and lists of numbers by name. */
export function sentColumnsOf(instance: InstanceData): { labels: Labels; lists: [ColumnName, Float64Array][] } {
  const lists = SENT_LISTS.flatMap((name): [ColumnName, Float64Array][] =>
    instance[name] instanceof Float64Array ? [[name, instance[name]]] : [],
  );
  return { labels: copyInto({}, instance, SENT_LABELS), lists };
}

/** Empty lists of these names, for an instance of this shape. Names of no such column are passed over. */
export function emptyLists(
  names: string[],
  shape: Pick<InstanceData, "facilities" | "clients">,
): [ColumnName, Float64Array][] {
  const wanted = SENT_LISTS.filter((name) => names.includes(name));
  return wanted.map((name) => [name, new Float64Array(shape[COLUMNS[name].per ?? "clients"])]);
}

export function hashedColumnsOf(instance: InstanceData): Float64Array[] {
  const hashed: Float64Array[] = [];
  for (const name of POSED) {
    const values = instance[name];
    if (values instanceof Float64Array) hashed.push(values);
    else if (values === true) hashed.push(Float64Array.of(1));
    else if (values) hashed.push(...listsOfRule(values as OpeningRule));
  }
  return hashed;
}

function listsOfRule({ least, most, limits }: OpeningRule): Float64Array[] {
  const lists = limits ? [limits.first, limits.site, limits.weight, limits.least, limits.most] : [];
  return [[least, most], ...lists].map((list) => Float64Array.from(list));
}
