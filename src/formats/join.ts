// Joins an instance's own file with the lists beside it, by name. What does not match is counted and shown.

import { arePlaces, countClients } from "../costs/assemble.js";
import { withFacilities } from "../costs/reshape.js";
import { capacityList } from "../model/capacities.js";
import { ruleIn } from "../model/count.js";
import { badInput, counted, invalidOption, someNames } from "../model/errors.js";
import type { Coordinates } from "../model/instance.js";
import { canonical, respelled } from "../model/names.js";
import { meaningOf } from "../model/questions.js";
import { flag } from "../model/settings.js";
import { ARRAY_AXES } from "../model/shapes.js";
import { pick, positions, positionsWhere, toList } from "../runtime/memory.js";
import { ByteStream } from "./bytes/byte-stream.js";
import { coordinatesFrom, inOneSystem, onEarth, SAME_DEGREES } from "./gis/places.js";
import {
  type Draft,
  type KeyedArray,
  needsNoOpeningCosts,
  type Reading,
  type SampleList,
  SITE_LISTS,
  type SideList,
  type SiteLists,
} from "./reading.js";

export interface Match {
  /** For each of the instance's own names, its row in the list, or −1. */
  rows: number[];
  /** The names that only the instance has, and those that only the list has. */
  lacking: string[];
  extra: string[];
  /** The column that matched. */
  names: readonly string[];
}

/** By the list's column that matches the most names, and of those has the fewest others. */
function matchNames(own: readonly string[], list: SideList): Match {
  const keys = own.map(canonical);
  const matches = list.names.map((given): Match => {
    const names = respelled(given, own);
    const positions = new Map(names.map((name, row) => [name, row]));
    const rows = keys.map((key) => positions.get(key) ?? -1);
    const used = new Set(rows);
    const extra = [...positions].flatMap(([name, row]) => (used.has(row) ? [] : name));
    return { rows, names, lacking: own.filter((_, i) => rows[i] < 0), extra };
  });
  return matches.toSorted((a, b) => a.lacking.length - b.lacking.length || a.extra.length - b.extra.length)[0];
}

interface Side {
  one: string;
  many: string;
  count: number;
  names: readonly string[] | undefined;
}

function facilitySide({ facilities, facilityNames }: Draft): Side {
  return { one: "site", many: "sites", count: facilities, names: facilityNames };
}

function clientSide({ costs, facilities, clientNames }: Draft): Side {
  return { one: "client", many: "clients", count: countClients(costs, facilities), names: clientNames };
}

function namesOf({ names, count }: Side): readonly string[] {
  return names ?? Array.from({ length: count }, (_, i) => String(i + 1));
}

/** A list whose only names are numbers is joined by them, unless they have nothing to do with the instance. */
function keyedFor(side: Side, list: SideList): SideList {
  if (!list.keys?.length) return list;
  const keyed = { ...list, names: list.keys };
  const { length } = matchNames(namesOf(side), keyed).lacking;
  return list.names.length > 0 || length === 0 || (side.names && length < side.count) ? keyed : list;
}

/** The list's row for each member of the side: by name or, where the list has none, in order. With `mayLack`, −1 for none. */
function rowsFor(side: Side, list: SideList, what: string, reading: Reading, mayLack = false): number[] {
  if (list.names.length === 0) {
    if (list.count === side.count) return toList(positions(side.count));
    throw reading.fileFault(
      `expected ${counted(side.count, what)} in ${list.source}, one for each ${side.one}, found ${list.count}`,
    );
  }
  const { rows, lacking, extra } = matchNames(namesOf(side), list);
  if (lacking.length > 0 && (!mayLack || lacking.length === side.count)) {
    const whom = lacking.length > 1 ? `${lacking.length} ${side.many}:` : `the ${side.one}`;
    const unmatched = extra.length > 0 ? `; it has ${counted(extra.length, "other name")}: ${someNames(extra)}` : "";
    const fix = side.names
      ? `add what is missing, or spell the names alike${what === "demand" && !mayLack ? `; or give ${flag("missingDemand", 0)}` : ""}`
      : `the ${side.many} have no names, so list only the numbers, in order`;
    throw reading.fileFault(`${list.source} has no ${what} for ${whom} ${someNames(lacking)}${unmatched}; ${fix}`);
  }
  if (extra.length > 0)
    reading.warnOfFile(
      `left out from ${list.source} ${counted(extra.length, side.one, side.many)} that the instance lacks: ${someNames(extra)}`,
    );
  return rows;
}

function valuesAt(values: ArrayLike<number>, rows: readonly number[]): Float64Array {
  return Float64Array.from(rows, (row) => values[row]);
}

/** Each client's demand. Order lines name a client many times, and are summed. */
function demandsAt(list: SideList, side: Side, rows: readonly number[], reading: Reading): Float64Array {
  const values = list.values as ArrayLike<number>;
  if (list.names.length === 0) return valuesAt(values, rows);
  const keys = matchNames(namesOf(side), list).names;
  const sums = new Map<string, number>();
  const repeated = new Set<string>();
  keys.forEach((key, row) => {
    if (sums.has(key)) repeated.add(key);
    sums.set(key, (sums.get(key) ?? 0) + values[row]);
  });
  const whom = `${counted(repeated.size, "name has", "names have")} several rows in ${list.source}`;
  const others = list.unread?.length
    ? `; if ${someNames(list.unread)} tells periods or cases apart, keep the rows of one`
    : "";
  if (repeated.size > 0) reading.warnOfFile(`${whom}, whose demands were summed: ${someNames([...repeated])}${others}`);
  const { missingDemand = 0 } = reading.options;
  const missing = rows.filter((row) => row < 0).length;
  if (missing > 0)
    reading.notes.push(`the demand ${missingDemand} for ${counted(missing, "client")} that it leaves out`);
  return Float64Array.from(rows, (row) => (row < 0 ? missingDemand : (sums.get(keys[row]) as number)));
}

/** The samples as a stacked array in memory, with a row for each. The rows of one name are summed, as above. */
function stackedSamples(list: SampleList, side: Side, rows: readonly number[], reading: Reading): KeyedArray {
  const { samples, length, source } = list;
  const values = new Float64Array(length * side.count);
  const keys: readonly (string | number)[] = list.names[0] ? matchNames(namesOf(side), list).names : rows;
  const clientOf = new Map(rows.map((row, v) => [keys[row], v]));
  keys.forEach((key, row) => {
    const v = clientOf.get(key);
    for (let k = 0; v !== undefined && k < length; k++) values[k * side.count + v] += samples[row * length + k];
  });
  for (const [v, row] of rows.entries())
    for (let k = 0; row < 0 && k < length; k++) values[k * side.count + v] = reading.options.missingDemand ?? 0;
  const header = { shape: [length, side.count], byColumns: false, type: "f8", little: true, length: 0 };
  const open = async (): Promise<ByteStream> => new ByteStream([new Uint8Array(values.buffer)]);
  return { ...header, key: "demands", axes: ARRAY_AXES.demands, name: source, reading, open };
}

function placesAtRows({ places }: SideList, rows: readonly number[]): SideList["places"] {
  return rows.includes(-1)
    ? undefined
    : places && { ...places, at: rows.flatMap((row) => places.at.slice(2 * row, 2 * row + 2)) };
}

function hasPlaces({ costs }: Draft): boolean {
  return arePlaces(costs);
}

/** A list of candidates may leave facilities out. With strangers in it too, the names more likely differ by mistake. */
function keepCandidates(draft: Draft, sites: SideList, reading: Reading): Draft {
  const names = namesOf(facilitySide(draft));
  const { rows, lacking, extra } =
    sites.names.length > 0 ? matchNames(names, sites) : { rows: [], lacking: [], extra: [] };
  if (lacking.length === 0 || extra.length > 0) return draft;
  reading.warnOfFile(
    `left out ${counted(lacking.length, "site")} that ${sites.source} does not list: ${someNames(lacking)}`,
  );
  if (draft.limits?.length)
    throw reading.fileFault(
      `its limits may name sites that ${sites.source} leaves out; close those with ${flag("closed")}`,
    );
  const kept = positionsWhere(rows.length, (u) => rows[u] >= 0);
  const { coordinates, openingCosts, facilityAttributes } = draft;
  return {
    ...draft,
    facilities: kept.length,
    costs: withFacilities(draft.costs, draft.facilities, kept),
    openingCosts: openingCosts && pick(openingCosts, kept),
    ...Object.fromEntries(SITE_LISTS.map((name) => [name, draft[name] && pick(draft[name], kept)])),
    limitColumns: limitColumnsAt(draft, kept),
    facilityNames: Array.from(kept, (u) => names[u]),
    facilityAliases: draft.facilityAliases?.map((aliases) => Array.from(kept, (u) => aliases[u])),
    facilityAttributes: facilityAttributes && Array.from(kept, (u) => facilityAttributes[u]),
    coordinates: coordinates && {
      ...coordinates,
      facilities: [...kept].flatMap((u) => coordinates.facilities.slice(2 * u, 2 * u + 2)),
    },
  };
}

/** Coordinates beside a table of costs can only serve the map. Beside places they must be the same places. */
function joinPlaces(
  draft: Draft,
  side: "facilities" | "clients",
  found: SideList["places"],
  source: string,
  reading: Reading,
): void {
  if (found === undefined) return;
  if (!hasPlaces(draft)) {
    reading.warnOfFile(`the coordinates in ${source} change no cost, since this file gives the costs`);
    return;
  }
  const own = draft.coordinates as Coordinates;
  const { kind, at } = own.kind === "geographic" && found.system?.toDegrees ? onEarth(found, reading) : found;
  const tolerance = kind === "geographic" ? SAME_DEGREES : 0;
  if (own.kind === kind && own[side].every((value, i) => Math.abs(value - at[i]) <= tolerance)) return;
  const fix =
    side === "facilities"
      ? `to put the sites there, give ${flag("facilities")} ${source}`
      : "to put the clients there, make it the input";
  throw reading.fileFault(`${source} has coordinates that differ from this file's; ${fix}, or else remove them`);
}

/** A list's capacities and the like replace the file's own. */
function joinSiteLists(draft: Draft, list: SideList, rows: readonly number[]): void {
  for (const name of SITE_LISTS) if (list[name]) draft[name] = valuesAt(list[name], rows);
  const joined = limitColumnsAt(list, rows);
  if (joined) draft.limitColumns = { ...joined, found: [...(draft.limitColumns?.found ?? []), ...joined.found] };
}

function limitColumnsAt({ limitColumns: own }: SiteLists, rows: ArrayLike<number>): SiteLists["limitColumns"] {
  return (
    own && { ...own, found: own.found.map((column) => ({ ...column, values: valuesAt(column.values, toList(rows)) })) }
  );
}

function chooseCapacities(draft: Draft, reading: Reading): Float64Array | undefined {
  const { capacities: list, options } = reading;
  if (list === undefined)
    return options.capacities === undefined
      ? draft.capacities
      : capacityList(options.capacities as number | number[], draft.facilities);
  const rows = rowsFor(facilitySide(draft), keyedFor(facilitySide(draft), list), "capacity", reading);
  return valuesAt(list.capacities ?? (list.values as ArrayLike<number>), rows).map((value) =>
    Number.isNaN(value) ? Infinity : value,
  );
}

function chooseOpeningCosts(draft: Draft, reading: Reading): Float64Array {
  const { given } = reading;
  if (typeof given === "number") return new Float64Array(draft.facilities).fill(given);
  if (given !== undefined) {
    if (given.places && hasPlaces(draft) && given.count !== draft.facilities)
      throw reading.fileFault(
        `${given.source} has places that this file lacks; to put the sites there, give ${flag("facilities")} ${given.source}`,
      );
    const rows = rowsFor(facilitySide(draft), keyedFor(facilitySide(draft), given), "opening cost", reading);
    joinPlaces(draft, "facilities", placesAtRows(given, rows), given.source, reading);
    joinSiteLists(draft, given, rows);
    return valuesAt(given.values as ArrayLike<number>, rows);
  }
  if (draft.openingCosts !== undefined) return draft.openingCosts;
  if (needsNoOpeningCosts(reading.options)) return new Float64Array(draft.facilities);
  const isGiven = meaningOf(reading.options.method).closesTheRest;
  if (isGiven || ruleIn(reading.options, draft) !== undefined) {
    reading.notes.push(`no opening costs, so with ${isGiven ? "given sites" : "a count"} they are 0`);
    return new Float64Array(draft.facilities);
  }
  const { sites } = reading;
  const hint = sites ? sites.hint : reading.openingHint;
  const ways = `give ${flag("openingCosts", "NUMBER")} or ${flag("openingCosts", "FILE")}, or in a table label a row or column "opening cost"`;
  const cause = `there are no opening costs; ${hint ? `if a column holds them, give ${hint}; or else ` : ""}${ways}`;
  throw sites ? badInput(`${sites.source}: ${cause}`) : reading.fileFault(cause);
}

/** The draft with the sites, demands and opening costs that the options name, in place of its own. */
export function joinLists(read: Draft, reading: Reading): Draft & { openingCosts: Float64Array } {
  const sites = reading.sites && !read.sitesArePlaced ? keyedFor(facilitySide(read), reading.sites) : reading.sites;
  const samples = reading.samplesFor?.(clientSide(read).count, read.clientNames);
  const demands = samples ?? (reading.demands && keyedFor(clientSide(read), reading.demands));
  const mayLack = reading.options.missingDemand !== undefined;
  if (mayLack && demands === undefined) throw invalidOption(`${flag("missingDemand")} needs ${flag("demands")}`);
  const draft = sites === undefined ? read : keepCandidates(read, sites, reading);
  const siteRows = sites && rowsFor(facilitySide(draft), sites, "row", reading);
  const demandRows = demands && rowsFor(clientSide(draft), demands, "demand", reading, mayLack);
  const sitePlaces = sites && siteRows && placesAtRows(sites, siteRows);
  const clientPlaces = demands && demandRows && placesAtRows(demands, demandRows);
  if (sites && siteRows) {
    const others = sites.names.map((names) => siteRows.map((row) => names[row]));
    draft.facilityAliases = [...(draft.facilityAliases ?? []), ...others];
    joinSiteLists(draft, sites, siteRows);
  }
  if (sites?.values && siteRows) draft.openingCosts = valuesAt(sites.values, siteRows);
  if (demands?.values && demandRows) {
    if (Array.from(demands.values).some((demand) => !(demand >= 0)))
      throw reading.fileFault(`${demands.source} has a demand below 0`);
    if (samples) reading.arrays.push(stackedSamples(samples, clientSide(draft), demandRows, reading));
    else if (draft.demands !== undefined)
      reading.warnOfFile(`the demands of ${demands.source} replace this file's own`);
    draft.demands = demandsAt(demands, clientSide(draft), demandRows, reading);
  }
  if (sites?.attributes) draft.facilityAttributes = siteRows?.map((row) => sites.attributes?.[row] ?? {});
  if (demands?.attributes) draft.clientAttributes ??= demandRows?.map((row) => demands.attributes?.[row] ?? {});
  const mapped = sitePlaces && clientPlaces && !hasPlaces(draft) && inOneSystem(sitePlaces, clientPlaces, reading);
  if (mapped) {
    draft.coordinates = coordinatesFrom(...mapped);
    reading.notes.push("their coordinates serve only the map");
  } else {
    if (sites && !draft.sitesArePlaced) joinPlaces(draft, "facilities", sitePlaces, sites.source, reading);
    if (demands) joinPlaces(draft, "clients", clientPlaces, demands.source, reading);
  }
  const openingCosts = chooseOpeningCosts(draft, reading);
  return Object.assign(draft, { openingCosts, capacities: chooseCapacities(draft, reading) });
}
