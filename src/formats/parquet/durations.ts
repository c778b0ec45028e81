// Parquet has no type for a duration. Arrow's writers store it as a whole number, and note its unit in their own schema.

import type { FileMetaData } from "hyparquet";
import { quote } from "../../model/errors.js";
import { utf8, viewOf } from "../bytes/bytes.js";
import type { Reading } from "../reading.js";

/** By Arrow's number for each unit: its name, and how many of it make a minute. */
const UNITS = [
  ["seconds", 60],
  ["milliseconds", 6e4],
  ["microseconds", 6e7],
  ["nanoseconds", 6e10],
] as const;
const PARQUET_UNITS: Record<string, number> = { MILLIS: 1, MICROS: 2, NANOS: 3 };
const DURATION = 18;

/** The unit of each column of durations. The schema is a FlatBuffer, in which a table finds its fields through a list of offsets. */
function arrowUnits(base64: string): [name: string, unit: number][] {
  const message = Uint8Array.from(atob(base64), (sign) => sign.charCodeAt(0));
  // It follows its length, and that may follow a mark.
  const bytes = message.subarray(message[0] === 255 && message[3] === 255 ? 8 : 4);
  const view = viewOf(bytes);
  const follow = (at: number): number => at + view.getUint32(at, true);
  const field = (table: number, number: number): number => {
    const offsets = table - view.getInt32(table, true);
    const offset = 4 + 2 * number < view.getUint16(offsets, true) ? view.getUint16(offsets + 4 + 2 * number, true) : 0;
    return offset && table + offset;
  };
  const schema = follow(field(follow(0), 2));
  const columns = follow(field(schema, 1));
  const found: [string, number][] = [];
  for (let i = 0; i < view.getUint32(columns, true); i++) {
    const column = follow(columns + 4 + 4 * i);
    if (bytes[field(column, 2)] !== DURATION) continue;
    const [name, unit] = [follow(field(column, 0)), field(follow(field(column, 3)), 0)];
    // A field that has its default, here milliseconds, is left out.
    found.push([utf8(bytes.subarray(name + 4, name + 4 + view.getUint32(name, true))), unit ? bytes[unit] : 1]);
  }
  return found;
}

/** For each column of durations or times, how many of its unit make a minute. A workbook's times are minutes too. */
export function perMinuteIn(
  { schema, key_value_metadata: notes }: FileMetaData,
  reading: Reading,
): Map<string, number> {
  const arrow = notes?.find(({ key }) => key === "ARROW:schema")?.value;
  const units = new Map(arrow ? arrowUnits(arrow) : []);
  for (const { name, logical_type: type } of schema)
    if (type?.type === "TIME") units.set(name, PARQUET_UNITS[type.unit]);
  for (const [name, unit] of units)
    reading.warnOfFile(`the column ${quote(name)} holds times in ${UNITS[unit][0]}, which were turned into minutes`);
  return new Map(Array.from(units, ([name, unit]) => [name, UNITS[unit][1]]));
}
