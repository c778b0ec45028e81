// One result, as a planner reads it: the answer, the scenario, the map, the sites, and last the solver.

import { totalDemand } from "../../model/served.js";
import { answerFacts, type Featured, scenarioOf, sizeText, type Units, workText } from "../facts.js";
import { limitRows } from "../limits.js";
import { readable, whole } from "../text.js";
import { type Curve, orderingCharts, phaseChart, searchCharts, timeChart } from "./charts.js";
import { type Content, element, escaped, facts, gallery, staticTable } from "./markup.js";
import { distanceChart, planSection } from "./plan.js";

/** A shorter run is mostly the compiling of its kernels. */
const TELLING_SECONDS = 0.3;

function solverCharts({ result, details }: Featured): (string | undefined)[] {
  const { timeline = [], chains = [], phases } = details?.history ?? {};
  const { read, compute } = result.seconds;
  if (result.bound === undefined || (chains.length === 0 && compute < TELLING_SECONDS)) return [];
  const curve = (label: string, field: "bound" | "upperBound"): Curve[] => {
    const final = result[field];
    const running = timeline.flatMap((point) =>
      point[field] === undefined ? [] : [[point.seconds, point[field]] as const],
    );
    return final === undefined ? [] : [{ label, points: [...running, [compute, final]] }];
  };
  const curves = [...curve(`${result.method} bound`, "bound"), ...curve("best plan", "upperBound")];
  const moves = chains.length > 0 || new Set(timeline.map(({ bound }) => bound)).size > 1;
  return [
    moves ? timeChart("Bound against time", curves) : undefined,
    ...(result.bounds ? [] : searchCharts(chains)),
    phases && phaseChart({ [result.method]: { read, ...phases } }),
  ];
}

/** What the warnings say of the data, without the advice on flags that they give to whoever runs the command. */
export function notesOf(warnings: readonly string[] = []): string[] {
  const told = warnings.map((text) =>
    text
      .split("; ")
      .filter((clause) => !/(^|\s)--?[a-z]/.test(clause))
      .join("; "),
  );
  return [...new Set(told)].flatMap((text) => (text === "" ? [] : `<p class="note">${escaped(`Note: ${text}.`)}</p>`));
}

export function answerSection(
  { result, details }: Featured,
  units: Units,
  more: Record<string, Content | undefined> = {},
): string[] {
  const { served } = details ?? {};
  const { open: _, ...answer } = answerFacts(result, units);
  const open = result.openNames;
  const totals = served && {
    sites: whole(served.open.length),
    clients: whole(served.assignment.length),
    "total demand": served.demands && readable(totalDemand(served)),
  };
  const scenario = scenarioOf(result, units, details).join("; ") || "the file as it is, with no fixings or limits";
  const limits = limitRows(result);
  return [
    facts({ ...answer, ...totals, ...more, open }),
    element("p", `Scenario: ${scenario}.`),
    ...(limits.length > 0 ? [staticTable(limits)] : []),
  ];
}

export function solverSection(featured: Featured): string {
  const { result } = featured;
  const reading = result.readAs ?? sizeText(result);
  const lines = [
    `Method: ${workText(result)}.`,
    ...(reading ? [`${result.instance ?? "The input"} was read as ${reading}.`] : []),
    ...(result.warnings ?? []).map((warning) => `Warning: ${warning}`),
  ];
  return `<details><summary>The solver's details</summary>${lines.map((line) => element("p", line)).join("")}${gallery(solverCharts(featured))}</details>`;
}

export function resultSection(featured: Featured, units: Units): string[] {
  const served = featured.details?.served;
  return [
    ...answerSection(featured, units),
    ...notesOf(featured.result.warnings),
    featured.result.bounds ? gallery(orderingCharts(featured.result.bounds, featured.details?.history?.lpBound)) : "",
    planSection(served, { units, charts: gallery([served && distanceChart([["", served]])]) }),
    solverSection(featured),
  ];
}
