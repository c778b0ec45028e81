// A profile as CSV: a row for each method.

import type { MethodProfile, Profile } from "../../model/profile.js";
import type { OutputCell } from "../../model/served.js";
import { asText } from "../table/labels.js";
import { csvLine } from "./csv.js";

const COLUMNS: Record<string, (method: MethodProfile, profile: Profile) => OutputCell> = {
  instance: (_, { instance }) => asText(instance),
  method: ({ label }) => asText(label),
  facilities: (_, { facilities }) => facilities,
  clients: (_, { clients }) => clients,
  bound: ({ bound }) => bound,
  upperBound: ({ upperBound }) => upperBound,
  seconds: ({ seconds }) => seconds.median,
  minSeconds: ({ seconds }) => seconds.min,
  maxSeconds: ({ seconds }) => seconds.max,
  readSeconds: (_, { read }) => read.median,
  sortSeconds: ({ phases }) => phases.sort?.median,
  ascentSeconds: ({ phases }) => phases.ascent?.median,
  checkSeconds: ({ phases }) => phases.check?.median,
  planSeconds: ({ phases }) => phases.plan?.median,
  orderingsPerSecond: ({ orderingsPerSecond }) => orderingsPerSecond,
  updatesPerSecond: ({ updatesPerSecond }) => updatesPerSecond,
  reference: ({ reference }) => reference,
  boundToReference: ({ boundToReference }) => boundToReference,
  planToReference: ({ planToReference }) => planToReference,
  status: ({ status }) => status,
  cpuSeconds: ({ cpuSeconds }) => cpuSeconds.median,
  treeSeconds: ({ phases }) => phases.tree?.median,
  repeatSeconds: ({ runs }) => runs.map(({ seconds }) => seconds).join(";"),
  repeatCpuSeconds: ({ runs }) => runs.map(({ cpuSeconds }) => cpuSeconds).join(";"),
  orderings: ({ orderings }) => orderings,
  sweeps: ({ sweeps }) => sweeps,
  nodes: ({ nodes }) => nodes,
  baselineSeconds: ({ baseline }) => baseline?.seconds.median,
  baselineRatio: ({ baseline }) => baseline?.ratio,
  baselineVerdict: ({ baseline }) => baseline?.verdict,
  dualoc: (_, { environment }) => environment.dualoc,
  node: (_, { environment }) => environment.node,
  processor: (_, { environment }) => asText(environment.processor),
};

export const PROFILE_HEADER = csvLine(Object.keys(COLUMNS));

export function profileRows(profile: Profile): string {
  return profile.methods.map((method) => csvLine(Object.values(COLUMNS).map((cell) => cell(method, profile)))).join("");
}
