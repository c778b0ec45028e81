import { countClients } from "../../costs/assemble.js";
import type { InstanceInput } from "../../costs/create-instance.js";
import { checkedWeights, copyDistances } from "../../costs/create-instance.js";
import { counted, DualocError, quote } from "../../model/errors.js";
import type { Coordinates } from "../../model/instance.js";
import type { ByteStream } from "../bytes/byte-stream.js";
import { MAX_JSON, MAX_TOKEN, megabytes } from "../limits.js";
import type { Draft, Reading } from "../reading.js";
import { parseJson } from "./json-text.js";

export const JSON_VERSION = 1;

/** Each field under the spellings that it may have, without case, blanks or underscores. */
const FIELDS = {
  openingCosts: ["openingcosts", "openingcost", "fixedcosts", "fixedcost", "setupcosts"],
  connectionCosts: ["connectioncosts", "costs", "costmatrix", "assignmentcosts", "servicecosts", "transportcosts"],
  demands: ["demands", "demand"],
  facilityNames: ["facilitynames"],
  clientNames: ["clientnames", "customernames"],
  coordinates: ["coordinates"],
  version: ["version"],
  pairs: ["pairs"],
  costPerDistance: ["costperdistance"],
  round: ["round"],
};
type Fields = Partial<Record<keyof typeof FIELDS, unknown>>;

class JsonInstance {
  private readonly reading: Reading;
  /** Of a JSON Lines file. */
  private readonly line: number | undefined;

  constructor(reading: Reading, line?: number) {
    this.reading = reading;
    this.line = line;
  }

  read(value: unknown): Draft {
    const fields = this.findFields(value);
    if (typeof fields.version === "number" && fields.version > JSON_VERSION) {
      throw this.fault(
        `it has version ${fields.version}, and this dualoc reads version ${JSON_VERSION}; upgrade dualoc`,
      );
    }
    const opening = fields.openingCosts ?? undefined;
    const openingCosts = opening === undefined ? undefined : this.numbers(opening, "openingCosts");
    const demands = fields.demands == null ? undefined : this.numbers(fields.demands, "demands");
    const isSparse = fields.connectionCosts === undefined && (fields.pairs ?? fields.coordinates) != null;
    const stored = isSparse ? this.readSparse(fields, openingCosts) : this.readMatrix(fields, openingCosts);
    const clients = countClients(stored.costs, stored.facilities);
    if (demands !== undefined && (demands.length !== clients || demands.some((demand) => demand < 0)))
      throw this.fault(`demands: expected ${counted(clients, "number")} from 0, one for each client`);
    return {
      ...stored,
      demands,
      openingCosts,
      facilityNames: this.names(fields.facilityNames, "facilityNames"),
      clientNames: this.names(fields.clientNames, "clientNames"),
      coordinates: (fields.coordinates ?? undefined) as Coordinates | undefined,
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

  private findFields(value: unknown): Fields {
    if (Array.isArray(value) && Array.isArray(value[0])) return { connectionCosts: value };
    if (typeof value !== "object" || value === null || Array.isArray(value)) {
      const hint = Array.isArray(value) ? "; for many instances, write one object a line (JSON Lines)" : "";
      throw this.fault(`expected an object with openingCosts and connectionCosts, found ${quote(value)}${hint}`);
    }
    const fields: Fields = {};
    for (const [key, content] of Object.entries(value)) {
      const spelling = key.toLowerCase().replace(/[\s_-]/g, "");
      const field = (Object.keys(FIELDS) as (keyof Fields)[]).find((name) => FIELDS[name].includes(spelling));
      if (field !== undefined && field in fields)
        throw this.fault(`${field} is given twice, the second time as ${quote(key)}`);
      if (field !== undefined) fields[field] = content;
      else if (Array.isArray(content))
        this.reading.warn(this.line, `the list ${quote(key)} is not part of an instance, and is ignored`);
    }
    return fields;
  }

  private list(value: unknown, field: string): unknown[] {
    if (Array.isArray(value) && value.length > 0) return value;
    const found = value === undefined ? "no such key" : Array.isArray(value) ? "an empty one" : quote(value);
    throw this.fault(`${field}: expected a list, found ${found}`);
  }

  private readMatrix(fields: Fields, openingCosts: Float64Array | undefined): Draft {
    const rows = this.list(fields.connectionCosts, "connectionCosts");
    const facilities = openingCosts?.length ?? this.list(rows[0], "connectionCosts[0]").length;
    for (const name of ["pairs", "costPerDistance", "round"] as const) {
      if (fields[name] != null) this.reading.warn(this.line, `${quote(name)} is ignored beside connectionCosts`);
    }
    return { facilities, costs: this.readCosts(rows, facilities) };
  }

  /** Pairs, or else places, with the fields that `createInstance` takes. */
  private readSparse(fields: Fields, openingCosts: Float64Array | undefined): Draft {
    const input = Object.fromEntries(
      Object.entries(fields).filter(([, value]) => value !== null),
    ) as Partial<InstanceInput>;
    const facilities =
      openingCosts?.length ?? input.facilityNames?.length ?? (input.coordinates?.facilities?.length ?? 0) / 2;
    if (!(facilities >= 1))
      throw this.fault("expected openingCosts or facilityNames, which tell how many facilities there are");
    try {
      const { rate, round } = checkedWeights(input);
      return { facilities, costs: copyDistances(input, facilities), rate, round };
    } catch (error) {
      throw error instanceof DualocError ? this.fault(error.message) : error;
    }
  }

  private readCosts(rows: unknown[], facilities: number): Float64Array {
    const costs = this.reading.matrix(this.line, facilities, rows.length);
    rows.forEach((item, v) => {
      const row = this.list(item, `connectionCosts[${v}]`);
      if (row.length !== facilities) {
        const expected = `${counted(facilities, "cost")}, one for each facility (clients are rows)`;
        throw this.fault(`connectionCosts[${v}]: expected ${expected}, found ${row.length}`);
      }
      for (let u = 0; u < facilities; u++) {
        const cost = row[u];
        costs[v * facilities + u] = typeof cost === "number" ? cost : this.unusualCost(cost, v, u);
      }
    });
    this.reading.forbidMissing(costs, this.line);
    return costs;
  }

  private unusualCost(cost: unknown, v: number, u: number): number {
    if (cost === null || (typeof cost === "string" && /^inf(inity)?$/i.test(cost))) return Infinity;
    if (cost === "NaN" || cost === "NA") return Number.NaN;
    throw this.fault(
      `connectionCosts[${v}][${u}]: expected a number, or null to forbid the pair, found ${quote(cost)}`,
    );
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

export async function readJson(stream: ByteStream, reading: Reading): Promise<Draft> {
  return new JsonInstance(reading).read(await parseDocument(stream, reading));
}

export async function readJsonLine(bytes: Buffer, line: number, reading: Reading): Promise<Draft> {
  return new JsonInstance(reading, line).read(await parseJson(bytes, line, reading));
}

/** A list of numbers, or an object of numbers by name. */
export async function readJsonVector(
  stream: ByteStream,
  reading: Reading,
): Promise<{ costs: Float64Array; names?: string[] }> {
  const value = await parseDocument(stream, reading);
  const isNamed = typeof value === "object" && value !== null && !Array.isArray(value);
  const costs = new JsonInstance(reading).numbers(isNamed ? Object.values(value) : value, "the opening costs");
  return { costs, names: isNamed ? Object.keys(value) : undefined };
}
