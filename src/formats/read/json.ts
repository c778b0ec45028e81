import { asDistances, countClients } from "../../costs/assemble.js";
import { checkedWeights, copyDistances, type InstanceInput, isNotAllOne } from "../../costs/create-instance.js";
import { writeRow } from "../../costs/lookup.js";
import { capacityList, RESPECT_CAPACITIES } from "../../model/capacities.js";
import { counted, DualocError, quote } from "../../model/errors.js";
import type { Coordinates } from "../../model/instance.js";
import { CAPACITIES, type Limit } from "../../model/option-types.js";
import { flag, strayKey } from "../../model/settings.js";
import type { ByteStream } from "../bytes/byte-stream.js";
import { type GeoJson, geoJsonRows } from "../gis/geojson.js";
import { MAX_JSON, MAX_TOKEN, megabytes } from "../limits.js";
import { orientBare } from "../orientation.js";
import type { Draft, Reading, SideKind, SideList } from "../reading.js";
import { parseJson } from "./json-text.js";
import { isRoutingAnswer, routingTableOf } from "./routing.js";

/** Version 2 has keys that change what the others mean, so that a reader of version 1 must refuse it. */
export const JSON_VERSION = 2;
/** So that a release without limits cannot pass over them. */
export const LIMITED_JSON_VERSION = 3;

/** Each field under the spellings that it may have, without case, blanks or underscores. */
const FIELDS = {
  openingCosts: ["openingcosts", "openingcost", "fixedcosts", "fixedcost", "setupcosts"],
  connectionCosts: ["connectioncosts", "costs", "costmatrix", "assignmentcosts", "servicecosts", "transportcosts"],
  demands: ["demands", "demand"],
  capacities: ["capacities", "capacity"],
  capacitated: ["capacitated"],
  singleSource: ["singlesource"],
  handlingCosts: ["handlingcosts", "handlingcost"],
  facilityNames: ["facilitynames"],
  clientNames: ["clientnames", "customernames"],
  coordinates: ["coordinates"],
  version: ["version"],
  pairs: ["pairs"],
  costPerDistance: ["costperdistance"],
  round: ["round"],
  openCount: ["opencount"],
  limits: ["limits"],
  facilityAliases: ["facilityaliases"],
  costsIncludeDemand: ["costsincludedemand", "costsincludedemands"],
  costsFrom: ["costsfrom"],
};
/** Keys that only describe. `distances` is a routing table's, unless `costsFrom` names it or there are no other costs. */
const REMARKS = /^(name|title|description|comments?|notes?|\$schema)$/i;
const SOURCES = ["coordinates", "pairs", "distances"] as const;
/** Another machine's sines may differ in their last bits. */
const AGREEMENT = 1e-9;
type JsonFields = Partial<Record<keyof typeof FIELDS | "distances", unknown>>;

function spellingOf(key: string): string {
  return key.toLowerCase().replace(/[\s_-]/g, "");
}

function fieldOf(key: string): keyof typeof FIELDS | undefined {
  return (Object.keys(FIELDS) as (keyof typeof FIELDS)[]).find((name) => FIELDS[name].includes(spellingOf(key)));
}

function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isGeoJson(value: unknown): value is GeoJson {
  return ["FeatureCollection", "Feature"].includes((value as GeoJson | null)?.type ?? "");
}

class JsonInstance {
  /** Of a JSON Lines file. */
  private readonly line: number | undefined;

  constructor(
    private readonly reading: Reading,
    line?: number,
  ) {
    this.line = line;
  }

  read(value: unknown): Draft {
    if (
      isObject(value) &&
      isRoutingAnswer(value) &&
      !Object.keys(value).some((key) => key !== "version" && fieldOf(key))
    )
      return this.readRoutingTable(value);
    if (Array.isArray(value) && Array.isArray(value[0]))
      return this.readRows(value, "connectionCosts", undefined, "rows");
    const fields = this.findFields(value);
    if (typeof fields.version === "number" && fields.version > (fields.limits ? LIMITED_JSON_VERSION : JSON_VERSION)) {
      throw this.fault(
        `it has version ${fields.version}, and this dualoc reads version ${JSON_VERSION}, and version ${LIMITED_JSON_VERSION} with limits; upgrade dualoc`,
      );
    }
    const opening = fields.openingCosts ?? undefined;
    const openingCosts = opening === undefined ? undefined : this.numbers(opening, "openingCosts");
    const demands = fields.demands == null ? undefined : this.numbers(fields.demands, "demands");
    const stored = this.readStored(fields, openingCosts);
    if (openingCosts !== undefined && openingCosts.length !== stored.facilities)
      throw this.fault(`openingCosts: expected ${counted(stored.facilities, "cost")}, found ${openingCosts.length}`);
    const clients = countClients(stored.costs, stored.facilities);
    if (demands !== undefined && (demands.length !== clients || demands.some((demand) => demand < 0)))
      throw this.fault(`demands: expected ${counted(clients, "number")} from 0, one for each client`);
    const { costsIncludeDemand } = fields;
    if (costsIncludeDemand != null && typeof costsIncludeDemand !== "boolean")
      throw this.fault(`costsIncludeDemand: expected true or false, found ${quote(costsIncludeDemand)}`);

    const isUnsaid = (costsIncludeDemand ?? fields.costsFrom ?? this.reading.options.costsIncludeDemand) === undefined;
    if (isUnsaid && fields.connectionCosts !== undefined && isNotAllOne(demands))
      this.reading.warn(
        this.line,
        'multiplied connectionCosts by the demands; add "costsIncludeDemand": false to say so, or true if they are totals already',
      );
    const aliases = fields.facilityAliases == null ? undefined : this.list(fields.facilityAliases, "facilityAliases");
    return {
      // Beside a source and its totals, the key speaks of the totals.
      costsIncludeDemand: costsIncludeDemand === true && !(fields.costsFrom && fields.connectionCosts),
      facilityAliases: aliases?.map((names) => this.names(names ?? [], "facilityAliases") as string[]),
      coordinates: (fields.coordinates ?? undefined) as Coordinates | undefined,
      ...stored,
      demands,
      openingCosts,
      ...this.readSiteLists(fields, stored.facilities),
      openCount: (fields.openCount ?? undefined) as number | undefined,
      limits: (fields.limits ?? undefined) as Limit[] | undefined,
      facilityNames: this.names(fields.facilityNames, "facilityNames"),
      clientNames: this.names(fields.clientNames, "clientNames"),
    };
  }

  private readSiteLists(fields: JsonFields, facilities: number): Partial<Draft> {
    const { capacities, capacitated, singleSource, handlingCosts } = fields;
    for (const [key, value] of Object.entries({ capacitated, singleSource }))
      if (value != null && typeof value !== "boolean")
        throw this.fault(`${key}: expected true or false, found ${quote(value)}`);
    const isWanted = this.reading.wantsCapacities || capacitated || singleSource;
    const isSound = typeof capacities !== "string" && CAPACITIES.accepts(capacities);
    const list = isSound ? capacityList(capacities as number | number[], facilities) : undefined;
    if (capacities != null && !isWanted) this.reading.warn(this.line, `"capacities" is ignored; ${RESPECT_CAPACITIES}`);
    else if (capacities != null && list?.length !== facilities)
      throw this.fault(
        `capacities: expected ${counted(facilities, "number")} from 0, one for each site, or null for no limit`,
      );
    return {
      capacities: list?.length === facilities ? list : undefined,
      isCapacitated: capacitated === true,
      singleSource: singleSource === true || undefined,
      handlingCosts: handlingCosts == null ? undefined : this.numbers(handlingCosts, "handlingCosts"),
    };
  }

  /** The answer of a routing service. */
  private readRoutingTable(answer: object): Draft {
    const { name, rows, sources, targets } = routingTableOf(answer, this.reading, this.line);
    const draft = this.readRows(rows, name, undefined, "sources");
    const [clients, facilities] = this.reading.options.rows === "facilities" ? [targets, sources] : [sources, targets];
    const isMapped =
      facilities.length === 2 * draft.facilities && clients.length === 2 * countClients(draft.costs, draft.facilities);
    this.reading.notes.push(`cost ${quote(name)}`);
    return {
      ...draft,
      shape: "a routing table",
      coordinates: isMapped ? { kind: "geographic", facilities, clients } : undefined,
    };
  }

  numbers(value: unknown, field: string): Float64Array {
    return Float64Array.from(this.list(value, field), (item, i) => {
      if (typeof item === "number") return item;
      throw this.fault(`${field}[${i}]: expected a number, found ${quote(item)}`);
    });
  }

  private fault(cause: string): Error {
    return this.reading.fault(this.line, cause);
  }

  private findFields(value: unknown): JsonFields {
    if (!isObject(value)) {
      const hint = Array.isArray(value) ? "; for many instances, write one object a line (JSON Lines)" : "";
      throw this.fault(`expected an object with openingCosts and connectionCosts, found ${quote(value)}${hint}`);
    }
    const fields: JsonFields = {};
    const named = Object.keys(value).map(fieldOf);
    const usesDistances =
      "costsFrom" in value ||
      !named.some((one) => one === "connectionCosts" || one === "pairs" || one === "coordinates");
    for (const [key, content] of Object.entries(value)) {
      const field = key === "distances" && usesDistances ? key : fieldOf(key);
      if (field !== undefined && field in fields)
        throw this.fault(`${field} is given twice, the second time as ${quote(key)}`);
      if (field !== undefined) fields[field] = content;
      else if (content !== null && !(REMARKS.test(key) && typeof content !== "object"))
        this.reading.warn(
          this.line,
          `${Array.isArray(content) ? "the list " : ""}${strayKey(key, Object.keys(FIELDS), flag)}`,
        );
    }
    return fields;
  }

  private list(value: unknown, field: string): unknown[] {
    if (Array.isArray(value) && value.length > 0) return value;
    const found = value === undefined ? "no such key" : Array.isArray(value) ? "an empty one" : quote(value);
    throw this.fault(`${field}: expected a list, found ${found}`);
  }

  private readStored(fields: JsonFields, openingCosts: Float64Array | undefined): Draft {
    const hasOnlyDistances =
      fields.distances != null && (fields.connectionCosts ?? fields.pairs ?? fields.coordinates) == null;
    const costsFrom = fields.costsFrom ?? (hasOnlyDistances ? "distances" : undefined);
    const source = SOURCES.find((one) => one === costsFrom);
    if (costsFrom === undefined) {
      const isSparse = fields.connectionCosts === undefined && (fields.pairs ?? fields.coordinates) != null;
      return isSparse ? this.readSparse(fields, openingCosts) : this.readMatrix(fields, openingCosts);
    }
    if (source === undefined || fields[source] == null)
      throw this.fault(
        `costsFrom: expected one of ${SOURCES.join(", ")}, and that key too, found ${quote(fields.costsFrom)}`,
      );
    const others = { connectionCosts: null, pairs: null, distances: null, [source]: fields[source] };
    const stored = this.readSparse({ ...fields, ...others, costsFrom }, openingCosts);
    if (fields.connectionCosts !== undefined) this.checkTotals(fields, stored);
    return stored;
  }

  /** Beside their source, the costs are there for other programs. One that was changed must not be passed over. */
  private checkTotals(fields: JsonFields, { facilities, costs, rate = 1, round = "none" }: Draft): void {
    const rows = this.list(fields.connectionCosts, "connectionCosts");
    const clients = countClients(costs, facilities);
    const demands = fields.demands == null ? undefined : this.numbers(fields.demands, "demands");
    const { handlingCosts } = fields;
    const handling =
      handlingCosts != null && demands ? { costs: this.numbers(handlingCosts, "handlingCosts"), demands } : undefined;
    const priced = { facilities, clients, distances: asDistances(costs), weights: { demands, rate, round, handling } };
    const row = new Float64Array(facilities);
    for (let v = 0; v < Math.max(clients, rows.length); v++) {
      const stated = rows[v];
      if (v < clients) writeRow(priced, v, row, 0);
      const agrees = (cost: number | null, u: number): boolean =>
        (cost ?? Infinity) === row[u] || Math.abs((cost as number) / row[u] - 1) <= AGREEMENT;
      if (v < clients && Array.isArray(stated) && stated.length === facilities && stated.every(agrees)) continue;
      const fix = "remove connectionCosts to go by that, or remove costsFrom to go by connectionCosts";
      throw this.fault(
        `connectionCosts[${v}] is not what ${fields.costsFrom}, demands, round and costPerDistance give; ${fix}`,
      );
    }
  }

  private readMatrix(fields: JsonFields, openingCosts: Float64Array | undefined): Draft {
    for (const name of ["pairs", "costPerDistance", "round"] as const) {
      if (fields[name] != null) this.reading.warn(this.line, `${quote(name)} is ignored beside connectionCosts`);
    }
    return this.readRows(fields.connectionCosts, "connectionCosts", openingCosts?.length);
  }

  /** `called` is given where the format does not say which way round the matrix is. */
  private readRows(value: unknown, field: string, facilities: number | undefined, called?: string): Draft {
    const rows = this.list(value, field);
    const isTold = this.reading.options.rows !== undefined;
    const width =
      (this.reading.options.rows === "facilities" ? undefined : facilities) ?? this.list(rows[0], `${field}[0]`).length;
    const costs = this.readCosts(rows, field, width);
    return called || isTold ? orientBare(costs, width, this.reading, called) : { facilities: width, costs };
  }

  /** Distances, pairs or else places, with the fields that `createInstance` takes. */
  private readSparse(fields: JsonFields, openingCosts: Float64Array | undefined): Draft {
    const input = Object.fromEntries(
      Object.entries(fields).filter(([, value]) => value !== null),
    ) as Partial<InstanceInput>;
    const facilities =
      openingCosts?.length ?? input.facilityNames?.length ?? (input.coordinates?.facilities?.length ?? 0) / 2;
    if (!(facilities >= 1))
      throw this.fault("expected openingCosts or facilityNames, which tell how many sites there are");
    try {
      const { rate, round } = checkedWeights(input);
      return { facilities, costs: copyDistances(input, facilities), rate, round };
    } catch (error) {
      throw error instanceof DualocError ? this.fault(error.message) : error;
    }
  }

  private readCosts(rows: unknown[], field: string, facilities: number): Float64Array {
    const costs = this.reading.matrix(this.line, facilities, rows.length);
    rows.forEach((item, v) => {
      const row = this.list(item, `${field}[${v}]`);
      if (row.length !== facilities) {
        const expected = `${counted(facilities, "cost")}, one for each site (clients are rows)`;
        throw this.fault(`${field}[${v}]: expected ${expected}, found ${row.length}`);
      }
      for (let u = 0; u < facilities; u++) {
        const cost = row[u];
        costs[v * facilities + u] = typeof cost === "number" ? cost : this.unusualCost(cost, `${field}[${v}][${u}]`);
      }
    });
    this.reading.forbidMissing(costs, this.line);
    return costs;
  }

  private unusualCost(cost: unknown, place: string): number {
    if (cost === null || (typeof cost === "string" && /^inf(inity)?$/i.test(cost))) return Infinity;
    if (cost === "NaN" || cost === "NA") return Number.NaN;
    throw this.fault(`${place}: expected a number, or null to forbid the pair, found ${quote(cost)}`);
  }

  private names(value: unknown, field: string): string[] | undefined {
    if (value === undefined || value === null) return undefined;
    return this.list(value, field).map((item, i) => {
      const name = typeof item === "string" || typeof item === "number" ? String(item) : undefined;
      if (name === undefined) throw this.fault(`${field}[${i}]: expected a name, found ${quote(item)}`);
      if (name.length <= MAX_TOKEN) return name;
      throw this.reading.overLimit(this.line, `${field}[${i}] is longer than the limit of ${MAX_TOKEN} characters`);
    });
  }
}

async function parseDocument(stream: ByteStream, reading: Reading): Promise<unknown> {
  const bytes = await stream.readAll(MAX_JSON);
  // No cost takes fewer than two bytes, and the parsed lists need their memory before the size is known.
  reading.hooks.admit?.((bytes?.length ?? 0) / 2);
  if (bytes !== undefined) return parseJson(bytes, 1, reading);
  throw reading.overLimit(
    undefined,
    `it is larger than the limit of ${megabytes(MAX_JSON)} for JSON; use .npy or OR-Library`,
  );
}

async function draftOf(value: unknown, reading: Reading, line?: number): Promise<Draft> {
  if (!isGeoJson(value)) return new JsonInstance(reading, line).read(value);
  return (await import("../table/read-table.js")).readTable(await geoJsonRows(value, reading), reading);
}

export async function readJson(stream: ByteStream, reading: Reading): Promise<Draft> {
  return draftOf(await parseDocument(stream, reading), reading);
}

export async function readJsonLine(bytes: Uint8Array, line: number, reading: Reading): Promise<Draft> {
  return draftOf(await parseJson(bytes, line, reading), reading, line);
}

/** A list of numbers, an object of numbers by name, or GeoJSON. */
export async function readJsonList(stream: ByteStream, kind: SideKind, reading: Reading): Promise<SideList> {
  const value = await parseDocument(stream, reading);
  if (isGeoJson(value))
    return (await import("../table/read-table.js")).readSideTable(await geoJsonRows(value, reading), reading, kind);
  const isNamed = isObject(value);
  const json = new JsonInstance(reading);
  const items = isNamed ? Object.values(value) : value;
  const values = json.numbers(
    kind === "capacity" && Array.isArray(items) ? items.map((item) => item ?? Infinity) : items,
    { demand: "the demands", capacity: "the capacities" }[kind as string] ?? "the opening costs",
  );
  return { source: reading.name, count: values.length, values, names: isNamed ? [Object.keys(value)] : [] };
}
