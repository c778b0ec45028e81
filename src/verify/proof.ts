// Checks a tree's proof as docs/proof-format.md defines it, holding only the nodes that wait for their line.

import { hasSameCosts } from "../costs/identity.js";
import { badInput, limitExceeded, messageOf } from "../model/errors.js";
import type { InstanceData } from "../model/instance.js";
import { LIMITED_PROOF_VERSION, PROOF_VERSION } from "../model/result.js";
import { positionsWhere } from "../runtime/memory.js";
import { CapacitatedDual } from "./capacitated.js";
import type { Fixed } from "./count.js";
import { CheckedCuts } from "./cuts.js";
import { Estimate, FIXED_CLOSED, FIXED_OPEN, type FixedPair, stateOf, UNFIXED } from "./estimate.js";
import { allCostsAreWhole, exactDual } from "./evaluate.js";
import { Exact } from "./exact.js";
import { Fees } from "./fees.js";
import { areRefuting, limitBrokenBy } from "./limits.js";
import { NarrowedRows } from "./narrowed-rows.js";
import { faulty, type NodeLine, nodeLineOf, pricesOf } from "./proof-line.js";
import { CheckedRows } from "./rows.js";

/** For the nodes that wait. A run's own frontier is far smaller. */
const MOST_HELD_BYTES = 3e9;
const MOST_WAITING = 4_000_000;

interface Waiting {
  /** The parent's. */
  z: Float64Array | undefined;
  limitPrices: Float64Array;
  bound: number;
  /** Without the branch, so that siblings share it. */
  state: Uint8Array;
  pairs: readonly FixedPair[];
  branch?: number;
  side?: number;
  /** Only the root may have any. */
  cuts?: CheckedCuts;
}

export interface Shown {
  /** No plan costs less. */
  bound: number;
  nodes: number;
}

export interface Claim {
  /** Where floating point cannot tell whether a bound reaches this, exact arithmetic does. */
  bound: number;
  fixed: Fixed;
}

/** Takes the lines of a proof after its header, one by one, and throws at one that is faulty. */
export interface LineCheck {
  take(line: unknown): void;
  end(): Shown;
}

function withFixing(state: Uint8Array, u: number | undefined, side = UNFIXED): Uint8Array {
  const copy = state.slice();
  if (u !== undefined) copy[u] = side;
  return copy;
}

function rowsUnder(instance: InstanceData, state: Uint8Array, keeps: boolean): NarrowedRows {
  const isClosed = (u: number): boolean => state[u] === FIXED_CLOSED;
  const facilities = positionsWhere(state.length, (u) => !isClosed(u)).length;
  return new NarrowedRows(new CheckedRows(instance, isClosed, keeps), facilities);
}

export class ProofCheck implements LineCheck {
  /** The least bound of the leaves and the sides left out so far. */
  private least = Infinity;
  private nodes = 0;
  private narrowed: NarrowedRows;
  private readonly waiting = new Map<string, Waiting>();
  private readonly root: Waiting;
  private readonly load: Float64Array;
  private readonly claimed: number;
  private readonly areWhole: boolean;

  constructor(
    private readonly instance: InstanceData,
    { bound, fixed }: Claim,
    /** A further bound that the root's z gives. */
    private readonly rootBound?: (z: Float64Array) => number | undefined,
  ) {
    const state = stateOf(instance, fixed);
    this.claimed = bound;
    this.areWhole = allCostsAreWhole(instance);
    this.root = { z: undefined, limitPrices: new Float64Array(0), bound: -Infinity, state, pairs: [] };
    this.narrowed = rowsUnder(instance, state, false);
    this.load = new Float64Array(instance.facilities);
  }

  take(value: unknown): void {
    const line = nodeLineOf(value, this.instance);
    const node = this.nodes++ === 0 ? this.root : this.waiting.get(line.id);
    if (node === undefined) throw badInput(`node ${line.id} is not a child that waits for its line`);
    this.waiting.delete(line.id);
    const z = pricesOf(line, node.z, this.instance.clients);
    node.limitPrices = line.limitPrices ?? node.limitPrices;
    if (node === this.root) [node.z, node.bound] = [z, this.rootBound?.(z) ?? -Infinity];
    if (line.cuts && node !== this.root) throw faulty("cuts only in the first node", line.id);
    node.cuts = line.cuts && new CheckedCuts(this.instance, line.cuts.step, line.cuts.list);
    if (line.children === undefined) this.takeLeaf(node, z);
    else this.takeParent(node, z, line, line.children);
  }

  /** A child that has no line is a leaf with its parent's z. */
  end(): Shown {
    for (const node of this.waiting.values()) this.takeLeaf(node, node.z as Float64Array);
    return { bound: this.nodes > 0 ? this.least : -Infinity, nodes: this.nodes };
  }

  private takeLeaf(node: Waiting, z: Float64Array): void {
    // Prices that went with cuts show little without them, and take long to value.
    if (node !== this.root && this.root.cuts && z === this.root.z && node.limitPrices === this.root.limitPrices)
      this.least = Math.min(this.least, node.bound);
    if (node.bound >= this.least) return;
    const state = withFixing(node.state, node.branch, node.side);
    const fees = new Fees(this.instance, node.limitPrices);
    const { value, doubt } = this.estimate(z, fees, state, node);
    const bound = this.settled(node.bound, value, doubt, z, fees, () => state);
    if (bound < this.claimed && areRefuting(this.instance, state, node.limitPrices)) return;
    this.least = Math.min(this.least, bound);
  }

  private takeParent(
    node: Waiting,
    z: Float64Array,
    { open, closed, branch, client }: NodeLine,
    children: string[],
  ): void {
    const own = withFixing(node.state, node.branch, node.side);
    const { limitPrices } = node;
    const fees = new Fees(this.instance, limitPrices);
    const estimate = this.estimate(z, fees, own, node, true);
    const bound = this.settled(node.bound, estimate.value, estimate.doubt, z, fees, () => own);
    const limits = this.instance.rule?.limits;
    const state = own.slice();
    const fix = (u: number, side: number, other: number): void => {
      if (state[u] !== UNFIXED) throw faulty("a free site to fix", u);
      state[u] = side;
      const value = estimate.withFixed(u, other, (quick) => (this.areWhole ? Math.ceil(quick) : quick) >= this.claimed);
      if (value >= this.least) return;
      if (limits && value < this.claimed && limitBrokenBy(limits, withFixing(own, u, other), u) >= 0) return;
      const doubt = estimate.doubt + 1e-12 * (Math.abs(value) + Math.abs(fees.low[u]));
      this.least = Math.min(
        this.least,
        this.settled(bound, value, doubt, z, fees, () => withFixing(own, u, other)),
      );
    };
    for (const u of open) fix(u, FIXED_OPEN, FIXED_CLOSED);
    for (const u of closed) fix(u, FIXED_CLOSED, FIXED_OPEN);
    const isTaken = node.pairs.some(([v, , side]) => v === client && side === FIXED_OPEN);
    if (
      branch !== undefined &&
      (client === undefined ? state[branch] !== UNFIXED : state[branch] === FIXED_CLOSED || isTaken)
    )
      throw faulty(`a free ${client === undefined ? "facility" : "pair"} to branch on`, branch);
    children.forEach((id, i) => {
      if (this.waiting.has(id)) throw badInput(`the id ${id} is used twice`);
      const side = i === 0 ? FIXED_OPEN : FIXED_CLOSED;
      const pairs = client === undefined ? node.pairs : [...node.pairs, [client, branch as number, side] as const];
      // A facility that does not serve one client may still open.
      this.waiting.set(id, {
        z,
        limitPrices,
        bound,
        state,
        pairs,
        branch: client === undefined || i === 0 ? branch : undefined,
        side,
      });
    });
    if (node === this.root) this.narrowed = rowsUnder(this.instance, state, true);
    if (this.waiting.size > Math.min(MOST_WAITING, MOST_HELD_BYTES / (z.byteLength + state.length)))
      throw limitExceeded(`${this.waiting.size} nodes wait for their line, which is over the limit`);
  }

  private estimate(
    z: Float64Array,
    fees: Fees,
    state: Uint8Array,
    { pairs, cuts }: Waiting,
    isParent = false,
  ): Estimate | CapacitatedDual {
    if (this.instance.capacityUnits)
      return new CapacitatedDual(this.instance, z, state, pairs, this.narrowed.rows, fees, cuts);
    this.narrowed.sumLoads(z, state, this.load, isParent);
    return new Estimate(this.instance, z, state, this.load, fees);
  }

  /** The greater of two proved bounds, or the claim itself if only rounding hid that L(z) reaches it. */
  private settled(
    inherited: number,
    estimate: number,
    doubt: number,
    z: Float64Array,
    fees: Fees,
    nodeState: () => Uint8Array,
  ): number {
    const { claimed, areWhole } = this;
    const sharpened = (value: number): number => (areWhole ? Math.ceil(value) + 0 : value);
    const bound = Math.max(inherited, sharpened(estimate));
    if (bound >= claimed || !(sharpened(estimate + doubt) >= claimed)) return bound;
    const state = nodeState();
    const fixedAs = (side: number): Set<number> => new Set(positionsWhere(state.length, (u) => state[u] === side));
    const value = exactDual(this.instance, z, { open: fixedAs(FIXED_OPEN), closed: fixedAs(FIXED_CLOSED) }, fees);
    if (value === undefined) return Infinity;
    const goal = Exact.of(sharpened(claimed));
    return (areWhole ? goal.minus(Exact.of(1)).isBelow(value) : !value.isBelow(goal)) ? claimed : bound;
  }
}

function checkHeader(value: unknown, instance: InstanceData): void {
  const { proof, facilities, clients, fingerprint } = (value ?? {}) as Record<string, unknown>;
  if (typeof proof !== "number") throw faulty('the header of a proof, {"proof":1,…}', value);
  if (proof !== 1 && proof !== PROOF_VERSION && !(proof === LIMITED_PROOF_VERSION && instance.rule?.limits))
    throw badInput(
      `it has version ${proof}, and this dualoc reads versions up to ${PROOF_VERSION}, and version ${LIMITED_PROOF_VERSION} with limits; upgrade dualoc`,
    );
  const isOwn = hasSameCosts(fingerprint as string | undefined, instance);
  if (facilities !== instance.facilities || clients !== instance.clients || !isOwn)
    throw badInput("it is the proof of another instance or scenario");
}

/** Throws if the proof is faulty. A last line that is cut short is left out. */
export function checkProof(instance: InstanceData, lines: Iterable<string>, check: LineCheck): Shown {
  let number = 0;
  let hasHeader = false;
  let torn: Error | undefined;
  const at = (error: unknown): Error => badInput(`line ${number}: ${messageOf(error)}`);
  for (const line of lines) {
    number++;
    if (line.trim() === "") continue;
    if (torn !== undefined) throw torn;
    try {
      const value = JSON.parse(line);
      if (hasHeader) check.take(value);
      else checkHeader(value, instance);
      hasHeader = true;
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw at(error);
      torn = at(faulty("a line of JSON", line.slice(0, 80)));
    }
  }
  if (!hasHeader) throw torn ?? badInput("it is empty");
  return check.end();
}
