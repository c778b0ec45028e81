import { costAt } from "../../costs/lookup.js";
import { UNSERVED } from "../../model/instance.js";
import { MAX_COST } from "../../model/option-types.js";
import { FREE, OPEN, openIn } from "../../model/selection.js";
import { positionsWhere, toList } from "../../runtime/memory.js";
import type { Random } from "../../runtime/random.js";
import { sumOf } from "../../runtime/rounding.js";
import { nearestSet } from "../limits/nearest-set.js";
import { keepsRule, nearestSize } from "../opening-rule.js";
import type { Plan } from "../plan.js";
import type { Lagrangian } from "./lagrangian.js";
import type { CapacitatedProblem } from "./problem.js";

// Sets of facilities that are worth a try.
/** A plan is improved by freeing fewer than so many of its sites, which lie together, and diving from there. */
const MOST_FREED = 18;

/**
 * Rounds the ascent's point, which the Lagrangian must have valued last. From the most favoured down, it opens each
 * facility whose knapsack mostly holds clients that no earlier one took; and then more, until there is room enough.
 */
export function spreadSet(lagrangian: Lagrangian, x: Float64Array): number[] {
  const { sites, free, state, first, picked, client, choice } = lagrangian;
  const { instance, demandUnits, capacityUnits, need } = lagrangian.problem;
  const isClaimed = new Uint8Array(demandUnits.length);
  const open: number[] = [];
  const clientsOf = (u: number): Int32Array =>
    picked.slice(first[u], first[u] + lagrangian.pickCount(u)).map((k) => client[k]);
  let room = 0;
  const add = (u: number): void => {
    open.push(u);
    room += capacityUnits[u];
    for (const v of clientsOf(u)) isClaimed[v] = 1;
  };
  const freshShare = (u: number): number => {
    const clients = clientsOf(u);
    const weightOf = (sum: number, v: number): number => sum + Math.min(capacityUnits[u], demandUnits[v]);
    return clients.filter((v) => !isClaimed[v]).reduce(weightOf, 0) / clients.reduce(weightOf, 0) || 0;
  };
  for (const u of sites) if (state[u] === OPEN) add(u);
  let left = toList(free).sort((a, b) => x[b] - x[a] || choice.reducedSlack(a) - choice.reducedSlack(b));
  for (const least of [0.8, 0.6, 0.4, 0.2, 0]) {
    left = left.filter((u) => {
      const isShort = room < need || open.length < nearestSize(instance.rule, 0);
      const fits = nearestSize(instance.rule, open.length + 1) > open.length;
      const isWanted = fits && (isShort || (least > 0.5 && x[u] > 0.01)) && freshShare(u) >= least;
      if (isWanted) add(u);
      return !isWanted;
    });
  }
  return open.sort((a, b) => a - b);
}

/** These facilities in rising order; or if they break a limit or lack room, the nearest set that does not, if one is found. */
export function fittedSet(problem: CapacitatedProblem, open: number[], share?: (u: number) => number): number[] {
  const { instance, fixing: state, capacityUnits: room, need } = problem;
  const { rule, openingCosts } = instance;
  if (rule?.limits === undefined || allowsSet(problem, open)) return open;
  const isWanted = new Set(open);
  const wish = (u: number): number => (isWanted.has(u) ? (share?.(u) ?? 1) : 0);
  return nearestSet({ rule, state, wish, openingCosts, room, need }) ?? open;
}

/** Whether these facilities keep to the rule, and have room enough in sum. */
export function allowsSet({ instance, capacityUnits, need }: CapacitatedProblem, open: readonly number[]): boolean {
  return open.reduce((sum, u) => sum + capacityUnits[u], 0) >= need && keepsRule(instance.rule, open);
}

/** For when there are no prices to go by: facilities at random, with this many times the room that is needed. */
const DRAWN_ROOM = 1.5;

export function drawnSet(
  { instance, fixing, capacityUnits, demandUnits }: CapacitatedProblem,
  random: Random,
): number[] {
  const open = openIn(fixing);
  const free = positionsWhere(fixing.length, (u) => fixing[u] === FREE);
  random.shuffle(free);
  let lacking = open.reduce((left, u) => left - capacityUnits[u], DRAWN_ROOM * sumOf(demandUnits));
  for (const u of free) {
    if (open.length >= nearestSize(instance.rule, lacking > 0 ? Infinity : 0)) break;
    open.push(u);
    lacking -= capacityUnits[u];
  }
  return open.sort((a, b) => a - b);
}

/** Some of the plan's facilities, and at least so many: about those that client v finds cheapest. */
export function neighbourhood(
  { instance }: CapacitatedProblem,
  { open }: Plan,
  v: number,
  least: number,
  random: Random,
): Set<number> {
  const keys = new Map(open.map((u) => [u, Math.min(MAX_COST, costAt(instance, v, u)) * (1 + random.unit())]));
  const nearest = open.toSorted((a, b) => (keys.get(a) as number) - (keys.get(b) as number));
  return new Set(nearest.slice(0, least + random.below(MOST_FREED - least)));
}

export interface Relocation {
  from: number;
  to: number;
  /** In the plan's cost, if no client went elsewhere. */
  change: number;
}

/** For each free site that is closed, the open one that it could best take all clients from; the best moves first. */
export function rankedMoves(
  lagrangian: Lagrangian,
  { open, assignment }: Plan,
  facilityPrice: Float64Array,
): Relocation[] {
  const { free, first, end, client, cost, limit } = lagrangian;
  const { instance, capacityUnits, fixing, need } = lagrangian.problem;
  const { openingCosts } = instance;

  // A client that is not in the new site's column is taken to cost its limit there.
  const loss = new Float64Array(instance.facilities);
  const gain = new Float64Array(instance.facilities);
  assignment.forEach((u, v) => {
    if (u !== UNSERVED) loss[u] += limit[v] - costAt(instance, v, u);
  });
  const spare = open.reduce((sum, u) => sum + capacityUnits[u], -need);
  const isOpen = new Set(open);
  const best = new Map<number, Relocation[]>(open.map((u) => [u, []]));
  for (const to of free.filter((u) => !isOpen.has(u))) {
    const touched: number[] = [];
    for (let k = first[to]; k < end[to]; k++) {
      const from = assignment[client[k]];
      if (from === UNSERVED) continue;
      if (gain[from] === 0) touched.push(from);
      gain[from] += limit[client[k]] - cost[k];
    }
    for (const from of touched) {
      const lost = capacityUnits[from] - capacityUnits[to];
      const change = openingCosts[to] - openingCosts[from] + loss[from] - gain[from] + facilityPrice[from] * lost;
      gain[from] = 0;
      if (fixing[from] === FREE && lost <= spare) best.get(from)?.push({ from, to, change });
    }
  }
  const byChange = (a: Relocation, b: Relocation): number => a.change - b.change;
  return [...best.values()].flatMap((moves) => moves.sort(byChange).slice(0, 2)).sort(byChange);
}
