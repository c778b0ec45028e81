import { RULE_FIELDS } from "../../model/count.js";
import { clientName, facilityName, type Labels } from "../../model/instance.js";
import type { Result } from "../../model/result.js";
import { asText } from "../table/labels.js";
import { csvLine } from "../write/csv.js";
import type { Codec } from "./codec.js";
import { csvRecordOf } from "./csv-records.js";

type RecordColumn = (result: Result, labels: Labels) => string | number | undefined;

const list = (items: readonly (string | number)[] | undefined): string | undefined => items?.join(";");

const COLUMNS: Record<string, RecordColumn> = {
  version: (result) => result.version,
  instance: (result) => result.instance,
  facilities: (result) => result.facilities,
  clients: (result) => result.clients,
  method: (result) => result.method,
  status: (result) => result.status,
  stoppedBy: (result) => result.stoppedBy,
  bound: (result) => result.bound,
  upperBound: (result) => result.upperBound,
  gap: (result) => result.gap,
  open: (result) => list(result.openNames),
  openingCost: (result) => result.openingCost,
  servingCost: (result) => result.servingCost,
  fixedOpen: (result) => list(result.options.open),
  fixedClosed: (result) => list(result.options.closed),
  orderings: (result) => result.orderings,
  lpGap: (result) => result.lpGap,
  sweeps: (result) => result.sweeps,
  nodes: (result) => result.nodes,
  readSeconds: (result) => result.seconds.read,
  computeSeconds: (result) => result.seconds.compute,
  warnings: (result) => result.warnings?.join(" | "),
  errorCode: (result) => result.error?.code,
  error: (result) => result.error?.message,
  fingerprint: (result) => result.fingerprint,
  options: (result) => JSON.stringify(result.options),
};

const CERTIFICATE_COLUMNS: Record<string, RecordColumn> = {
  z: (result) => list(result.z),
  x: (result) => list(result.x),
  order: (result, labels) => list(result.order?.map((v) => clientName(labels, v))),
  assignment: (result, labels) => list(result.assignment?.map((u) => facilityName(labels, u))),
};

/** These come last, so that no column of a release moves. */
const LATER_COLUMNS: Record<string, RecordColumn> = {
  readAs: (result) => result.readAs,
  ...Object.fromEntries(RULE_FIELDS.map((name) => [name, (result: Result) => result[name]])),
  unserved: (result) => list(result.unservedNames),
  unservedDemand: (result) => result.unservedDemand,
  unservedCost: (result) => result.unservedCost,
  loads: (result) => list(result.loads),
  flows: (result) => list(result.flows?.map((flow) => flow.join(" "))),
  coveredDemand: (result) => result.coveredDemand,
  coveredShare: (result) => result.coveredShare,
  meanDistance: (result) => result.meanDistance,
  farthestDistance: (result) => result.farthestDistance,
  farthestClient: (result) => result.farthestClient,
  scenario: (result) => result.scenario,
  reference: (result) => result.reference,
  boundToReference: (result) => result.boundToReference,
  planToReference: (result) => result.planToReference,
  identity: (result) => result.identity,
};

/** A file that is resumed keeps the columns of its `header`, which may be from before the later ones were added. */
export function recordColumns(withCertificate: boolean, header?: string): [string, RecordColumn][] {
  const later = Object.entries(LATER_COLUMNS).filter(([name]) => header?.split(",").includes(name) ?? true);
  return [...Object.entries(withCertificate ? { ...COLUMNS, ...CERTIFICATE_COLUMNS } : COLUMNS), ...later];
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
