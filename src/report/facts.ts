// What a person is told of one result, in a terminal or a report.

import type { Outline } from "../formats/records/codec.js";
import { exactCount, ruleIn, ruleText } from "../model/count.js";
import { counted } from "../model/errors.js";
import { clientName, facilityName, type Labels, UNSERVED } from "../model/instance.js";
import { isQuestion, meaningOf, measureOf } from "../model/questions.js";
import type { Result } from "../model/result.js";
import { type Delivery, type Served, type Site, sitesOf, splitClients } from "../model/served.js";
import type { History } from "../runtime/progress.js";
import { wordsFor } from "./questions.js";
import { duration, percent, readable, someOf, whole } from "./text.js";

export type Facts = Record<string, string | undefined>;

export const MOST_NAMES = 30;

const STOPS: Record<NonNullable<Result["stoppedBy"]>, string> = {
  cutoff: "once the bound had passed the cutoff",
  time: "at the time limit",
  work: "at the work limit",
  gap: "within the gap asked for",
  interrupt: "by an interrupt",
  memory: "at the memory limit",
};

function ifAny<Value>(value: Value | undefined, text: (value: Value) => string): string | undefined {
  return value === undefined ? undefined : text(value);
}

/** What stands after a cost, and after a distance. */
export interface Units {
  currency?: string;
  unit?: string;
}

/** What the user gives a report or a workbook. */
export interface Caption {
  title?: string;
  currency?: string;
}

/** One result, with all that is known of its plan and of how it came about. */
export interface Featured {
  result: Result;
  details?: Labels & { served?: Served; unit?: string; history?: History };
}

const inUnit = (text: string, unit: string | undefined): string => (unit ? `${text} ${unit}` : text);
export const distanceText = (value: number, { unit }: Units, way?: "down"): string =>
  inUnit(readable(value, way, 5), unit);
export const costText = (value: number, { currency }: Units, way?: "down"): string =>
  inUnit(readable(value, way), currency);

/** An optimal plan gets one figure, since its bound may differ from it in the last digit or by a fraction. */
function measureFacts(result: Result, units: Units): Facts {
  const { status, options, upperBound, coveredDemand = 0, unservedDemand = 0 } = result;
  const [bound, gap] = status === "optimal" ? [] : [result.bound, ifAny(result.gap, percent)];
  const cost = (value: number): string => costText(value, units);
  const measure = measureOf(options);
  if (measure === "radius")
    return {
      radius: ifAny(upperBound, (value) => distanceText(value, units)),
      bound: ifAny(bound, (value) => `no radius is below ${distanceText(value, units, "down")}`),
      gap,
    };
  if (measure === "uncovered") {
    const total = coveredDemand + unservedDemand;
    const most = (least: number): string =>
      `no plan covers more than ${readable(total - least)} (${percent(1 - least / total)})`;
    return { sites: ifAny(result.open?.length, whole), bound: total > 0 ? ifAny(bound, most) : undefined };
  }
  if (measure === "sites")
    return {
      sites: ifAny(upperBound, whole),
      bound: ifAny(bound, (value) => `no plan has fewer than ${whole(Math.ceil(value))}`),
      gap,
    };
  const { servingCost, unservedCost } = result;
  const parts = {
    opening: ifAny(result.openingCost, cost),
    serving: ifAny(servingCost, (value) => cost(value - (unservedCost ?? 0))),
    penalties: ifAny(unservedCost || undefined, cost),
  };
  return {
    bound: ifAny(bound, (value) => costText(value, units, "down")),
    [status === "optimal" ? "cost" : "plan"]: ifAny(upperBound, cost),
    gap,
    ...(measure === "openingCost" ? { sites: ifAny(result.open?.length, whole) } : parts),
  };
}

/** How far all clients are from the plan's sites. Where that is not known of the unserved, `note` says that they are left out. */
export function distancesOf(result: Outline): { mean?: number; farthest?: number; client?: string; note: string } {
  const { overallMeanDistance: mean, overallFarthestDistance: farthest, overallFarthestClient: client } = result;
  if (mean !== undefined) return { mean, farthest, client, note: "" };
  const note = result.unservedDemand ? " (of those served)" : "";
  return { mean: result.meanDistance, farthest: result.farthestDistance, client: result.farthestClient, note };
}

/** The title of a column of `coveredShare`. */
export function coveredTitle(within: number | undefined, units: Units = {}): string {
  return within === undefined ? "covered" : `within ${distanceText(within, units)}`;
}

export function serviceFacts(result: Result, units: Units): Facts {
  const { coveredDemand, coveredShare, meanDistance, farthestDistance = 0, overallMeanDistance, options } = result;
  const { mean, farthest, client, note } = distancesOf(result);
  const whom = overallMeanDistance === undefined ? note : ", over all clients";
  const within = distanceText(options.within ?? 0, units);
  return {
    covered: ifAny(
      coveredDemand,
      (demand) => `a demand of ${readable(demand)} (${percent(coveredShare)}) within ${within}`,
    ),
    distance: ifAny(mean, (distance) => `${distanceText(distance, units)} on average${whom}`),
    farthest: ifAny(farthest, (distance) => `${client}, at ${distanceText(distance, units)}${note}`),
    served: ifAny(
      overallMeanDistance === undefined ? undefined : meanDistance,
      (distance) =>
        `those served are ${distanceText(distance, units)} away on average, and at most ${distanceText(farthestDistance, units)}`,
    ),
    [wordsFor(options).unserved]: ifAny(result.unservedNames, (names) =>
      names.length > 0 ? `a demand of ${readable(result.unservedDemand)}: ${someOf(names, MOST_NAMES)}` : "nobody",
    ),
  };
}

/** The answer, in the terms of its question. */
export function answerFacts(result: Result, units: Units = {}): Facts {
  const { status, stoppedBy, reference, boundToReference, planToReference } = result;
  const plan = ifAny(planToReference, (share) => `, and the plan ${percent(share)} above`) ?? "";
  return {
    status: stoppedBy ? `${status} ${STOPS[stoppedBy]}` : status,
    cause: result.error?.message,
    ...measureFacts(result, units),
    reference: ifAny(
      reference,
      (value) => `${readable(value)}; the bound is ${percent(boundToReference)} below${plan}`,
    ),
    ...serviceFacts(result, units),
    open: ifAny(result.openNames, (names) => someOf(names, MOST_NAMES)),
  };
}

/** The last part of a path. */
export function fileName(path = "the instance"): string {
  return path.replace(/^.*[\\/]/, "");
}

/** It calls a plan the best only if that is proved. */
export function titleOf({ instance, options, upperBound, status, gap }: Outline): string {
  const name = fileName(instance);
  if (status === "infeasible") return `There is no plan for ${name}`;
  if (status === "error") return `No answer for ${name}`;
  if (upperBound === undefined)
    return `${isQuestion(options.method) ? "No plan was found" : "A lower bound"} for ${name}`;
  if (!isQuestion(options.method)) return `A plan and its bound for ${name}`;
  return status === "optimal"
    ? `${wordsFor(options).heading} ${name}`
    : `A plan with a gap of ${percent(gap)} for ${name}`;
}

/** The sites that were fixed, by an option or by a column of statuses. Without their names, as the option has them, or counted. */
function fixedText(result: Outline, side: "open" | "closed", labels: Labels | undefined): string | undefined {
  const { open = [], openNames, options } = result;
  const [given, fixed = []] = [options[side], side === "open" ? result.fixedOpen : result.fixedClosed];
  const nameOf = (u: number): string | undefined => (labels ? facilityName(labels, u) : openNames?.[open.indexOf(u)]);
  const names = fixed.length > MOST_NAMES && !labels ? [] : fixed.flatMap((u) => nameOf(u) ?? []);
  if (names.length > 0 && names.length === fixed.length) return someOf(names, MOST_NAMES);
  return fixed.length > (given?.length ?? 0)
    ? counted(fixed.length, "site")
    : given && someOf(given.map(String), MOST_NAMES);
}

/** What the question was, beyond the file. */
export function scenarioOf(result: Outline, units: Units = {}, labels?: Labels): string[] {
  const { costPerDistance, round, maxDistance, unservedCost, openingCosts, timeLimit, gap } = result.options;
  const { capacitated, capacities, singleSource, method, share, within = 0, demandScale, cutoff } = result.options;

  const aim = exactCount(result.options) ? "the most demand" : share ? `${percent(share)} of the demand` : "everyone";
  const parts = [
    meaningOf(method).distanceLimit === "within" ? `${aim} within ${distanceText(within, units)}` : undefined,
    ifAny(demandScale, (scale) => `demand × ${readable(scale)}`),
    ifAny(ruleIn(result), (rule) => `${ruleText(rule)} open`),
    capacitated
      ? `${typeof capacities === "number" ? `every site holds ${readable(capacities)}` : "within capacities"}${singleSource ? ", one site for each client" : ""}`
      : undefined,
    ifAny(result.options.limit, (texts) => `${texts.length > 1 ? "the limits" : "the limit"} ${texts.join(" and ")}`),
    ifAny(fixedText(result, "open", labels), (names) => `${wordsFor(result.options).fixedOpen}: ${names}`),
    ifAny(fixedText(result, "closed", labels), (names) => `fixed closed: ${names}`),
    ifAny(openingCosts, (costs) =>
      typeof costs === "number" ? `every site costs ${costText(costs, units)}` : `opening costs from ${costs}`,
    ),
    ifAny(costPerDistance, (rate) => `${readable(rate)} for each unit of distance and demand`),
    ifAny(
      round === "none" ? undefined : round,
      (way) => `distances rounded ${way === "nearest" ? "to the nearest" : way}`,
    ),
    ifAny(maxDistance, (distance) => `no farther than ${inUnit(readable(distance), units.unit)}`),
    ifAny(unservedCost, (cost) => `${costText(cost, units)} for each unit of unserved demand`),
    ifAny(cutoff, (most) => `a cutoff of ${readable(most)}`),
    ifAny(gap || undefined, (share) => `to a gap of ${percent(share)}`),
    ifAny(timeLimit, (seconds) => `a time limit of ${duration(seconds)}`),
  ];
  return parts.filter((part) => part !== undefined);
}

export function sizeText({ facilities, clients }: Result): string | undefined {
  return ifAny(facilities, (count) => `${whole(count)} sites × ${whole(clients ?? 0)} clients`);
}

export function workText({ method, orderings = 0, nodes = 0, seconds }: Result): string {
  const work = nodes > 1 ? `, ${whole(nodes)} nodes` : orderings > 1 ? `, ${whole(orderings)} orderings` : "";
  return `${method}${work}, in ${duration(seconds.read + seconds.compute)}`;
}

/** With capacities: each site's load, the fullest first, and the clients that are split. */
export function loadFacts(served: Served | undefined): Facts {
  if (served?.siteCapacities === undefined) return {};
  const use = ({ demand, capacity = Infinity }: Site): number => demand / capacity || 0;
  const loadText = (site: Site): string =>
    `${site.name} ${readable(site.demand)}${site.capacity === Infinity ? "" : ` of ${readable(site.capacity)} (${percent(use(site))})`}`;
  const partText = ({ facility, demand }: Delivery): string =>
    `${readable(demand)} ${facility === UNSERVED ? "unserved" : `from ${facilityName(served, facility)}`}`;
  const split = splitClients(served).map(
    (own) => `${clientName(served, own[0].client)} (${own.map(partText).join(", ")})`,
  );
  const sites = sitesOf(served).sort((a, b) => use(b) - use(a));
  return {
    loads: someOf(sites.map(loadText), MOST_NAMES, "; "),
    split: split.length > 0 ? someOf(split, MOST_NAMES / 2, "; ") : undefined,
  };
}
