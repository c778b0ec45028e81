import { clientName, facilityName, type Labels } from "../../model/instance.js";
import { FIELD_TYPES, type FieldName } from "../../model/record-fields.js";
import type { Result } from "../../model/result.js";
import type { OutputCell } from "../../model/served.js";
import { asText } from "../table/labels.js";
import { csvLine } from "../write/csv.js";
import type { Codec } from "./codec.js";
import { csvRecordOf } from "./csv-records.js";

type CellOf = (result: Result, labels: Labels) => OutputCell;

const list = (items: readonly (string | number)[] | undefined): string | undefined => items?.join(";");

/** The cells that are not simply the field of their name. */
const CELLS: Partial<Record<FieldName, CellOf>> = {
  open: (result) => list(result.openNames),
  fixedOpen: (result) => list(result.options.open),
  fixedClosed: (result) => list(result.options.closed),
  readSeconds: (result) => result.seconds.read,
  computeSeconds: (result) => result.seconds.compute,
  warnings: (result) => result.warnings?.join(" | "),
  errorCode: (result) => result.error?.code,
  error: (result) => result.error?.message,
  options: (result) => JSON.stringify(result.options),
  z: (result) => list(result.z),
  x: (result) => list(result.x),
  order: (result, labels) => list(result.order?.map((v) => clientName(labels, v))),
  assignment: (result, labels) => list(result.assignment?.map((u) => facilityName(labels, u))),
  unserved: (result) => list(result.unservedNames),
  loads: (result) => list(result.loads),
  bounds: (result) => list(result.bounds),
  limits: (result) => JSON.stringify(result.limits),
  flows: (result) => list(result.flows?.map((flow) => flow.join(" "))),
};

/** A file that is resumed keeps the columns of its `header`, which may be from before the later ones were added. */
export function recordColumns(withCertificate: boolean, header?: string): [FieldName, CellOf][] {
  const names = Object.keys(FIELD_TYPES) as FieldName[];
  const [certificate, later] = [names.indexOf("z"), names.indexOf("readAs")];
  return names
    .filter(
      (name, at) => at < certificate || (at < later ? withCertificate : (header?.split(",").includes(name) ?? true)),
    )
    .map((name) => [name, CELLS[name] ?? ((result): OutputCell => result[name as keyof Result] as OutputCell)]);
}

export function csvCodec(withCertificate: boolean, header?: string): Codec {
  const columns = recordColumns(withCertificate, header);
  const names = columns.map(([name]) => name);
  return {
    quotesLines: true,
    header: () => csvLine(names),
    write: (result, labels = {}) => csvLine(columns.map(([, column]) => asText(column(result, labels)))),
    read: (text, where) => csvRecordOf(text, names, where),
  };
}
