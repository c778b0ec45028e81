import { parse } from "csv-parse/sync";
import { clientName, facilityName, type Labels } from "../../model/instance.js";
import { asResult, type Result } from "../../model/result.js";
import { looksLikeFormula } from "../table/labels.js";
import { csvLine } from "../write/csv.js";
import type { Codec, Stored } from "./codec.js";

type Column = (result: Result, labels: Labels) => string | number | undefined;

const list = (items: readonly (string | number)[] | undefined): string | undefined => items?.join(";");

const COLUMNS: Record<string, Column> = {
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

const CERTIFICATE_COLUMNS: Record<string, Column> = {
  z: (result) => list(result.z),
  x: (result) => list(result.x),
  order: (result, labels) => list(result.order?.map((v) => clientName(labels, v))),
  assignment: (result, labels) => list(result.assignment?.map((u) => facilityName(labels, u))),
};

/** These come last, so that no column of a release moves. */
const LATER_COLUMNS: Record<string, Column> = {
  readAs: (result) => result.readAs,
  minOpen: (result) => result.minOpen,
  maxOpen: (result) => result.maxOpen,
  unserved: (result) => list(result.unservedNames),
  unservedDemand: (result) => result.unservedDemand,
  unservedCost: (result) => result.unservedCost,
};

const needsApostrophe = (text: string): boolean => looksLikeFormula(text.replace(/^'+/, ""));

/** A cell that a spreadsheet shows as it is. */
export function asText(cell: string | number | undefined): string | number | undefined {
  return typeof cell === "string" && needsApostrophe(cell) ? `'${cell}` : cell;
}

/** What `asText` was given. */
export function fromText(cell: string): string {
  return cell.startsWith("'") && needsApostrophe(cell) ? cell.slice(1) : cell;
}

/** A file that is resumed keeps the columns of its `header`, which may be from before the later ones were added. */
export function csvCodec(withCertificate: boolean, header?: string): Codec {
  const later = Object.entries(LATER_COLUMNS).filter(([name]) => header?.split(",").includes(name) ?? true);
  const columns = [...Object.entries(withCertificate ? { ...COLUMNS, ...CERTIFICATE_COLUMNS } : COLUMNS), ...later];
  const names = columns.map(([name]) => name);
  return {
    quotesLines: true,
    header: () => csvLine(names),
    write: (result, labels = {}) => csvLine(columns.map(([, column]) => asText(column(result, labels)))),
    read(text: string, where: string): Stored {
      const [cells] = parse(text, { columns: names }) as Record<string, string>[];
      const number = (name: string): number | undefined => (cells[name] === "" ? undefined : Number(cells[name]));
      const { status } = asResult({ version: number("version"), status: cells.status }, where);
      return {
        instance: fromText(cells.instance),
        status,
        stoppedBy: (cells.stoppedBy || undefined) as Stored["stoppedBy"],
        bound: number("bound"),
        upperBound: number("upperBound"),
        gap: number("gap"),
        fingerprint: cells.fingerprint,
        options: JSON.parse(cells.options),
        seconds: { read: Number(cells.readSeconds), compute: Number(cells.computeSeconds) },
      };
    },
  };
}
