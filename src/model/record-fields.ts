// The columns of a table of records, with their types. CSV, Parquet and .npz all go by this list.

import type { Result } from "./result.js";

/** A `figure` is a number that a method finds, and so has a column in the results of a stack. A `list` is joined by semicolons. */
export type FieldType = "whole" | "real" | "whole figure" | "figure" | "text" | "list";

/** These have their columns under other names, or have none. */
type Unlisted = "seconds" | "openNames" | "unservedNames" | "slack";
type Flattened = "readSeconds" | "computeSeconds" | "errorCode";

/** In the order of the columns. A new one comes last, so that no column of a release moves. */
export const FIELD_TYPES = {
  version: "whole",
  instance: "text",
  facilities: "whole",
  clients: "whole",
  method: "text",
  status: "text",
  stoppedBy: "text",
  bound: "figure",
  upperBound: "figure",
  gap: "figure",
  open: "list",
  openingCost: "figure",
  servingCost: "figure",
  fixedOpen: "list",
  fixedClosed: "list",
  orderings: "whole figure",
  lpGap: "figure",
  sweeps: "whole figure",
  nodes: "whole figure",
  readSeconds: "real",
  computeSeconds: "real",
  warnings: "list",
  errorCode: "text",
  error: "text",
  fingerprint: "text",
  options: "text",
  z: "list",
  x: "list",
  order: "list",
  assignment: "list",
  readAs: "text",
  minOpen: "whole",
  maxOpen: "whole",
  unserved: "list",
  unservedDemand: "real",
  unservedCost: "real",
  loads: "list",
  flows: "list",
  coveredDemand: "real",
  coveredShare: "real",
  meanDistance: "real",
  farthestDistance: "real",
  farthestClient: "text",
  scenario: "text",
  reference: "real",
  boundToReference: "real",
  planToReference: "real",
  identity: "text",
  bounds: "list",
  limits: "text",
  rank: "whole",
  site: "whole",
  margin: "real",
  overallMeanDistance: "real",
  overallFarthestDistance: "real",
  overallFarthestClient: "text",
} as const satisfies Record<Exclude<keyof Result, Unlisted> | Flattened, FieldType>;

export type FieldName = keyof typeof FIELD_TYPES;
export type FieldOf<Type extends FieldType> = {
  [Name in FieldName]: (typeof FIELD_TYPES)[Name] extends Type ? Name : never;
}[FieldName];

export function fieldsOf<Type extends FieldType>(...types: Type[]): FieldOf<Type>[] {
  return (Object.keys(FIELD_TYPES) as FieldName[]).filter((name) =>
    types.includes(FIELD_TYPES[name] as Type),
  ) as FieldOf<Type>[];
}
