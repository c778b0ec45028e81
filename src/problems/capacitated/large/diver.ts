import { CLOSED, FREE, marksOf, OPEN, openIn } from "../../../model/selection.js";
import type { Control } from "../../../runtime/control.js";
import type { Steps } from "../../../runtime/steps.js";
import { nearestSize, RuleTally } from "../../opening-rule.js";
import type { Lagrangian } from "../lagrangian.js";
import type { Planner } from "../planner.js";
import { fittedSet, neighbourhood } from "../sets.js";
import type { Column } from "./column.js";
import type { CutRounds } from "./rounds.js";
import type { Sweeps } from "./sweeps.js";

// Plans from the sweeps' openings. A dive opens the most favoured facilities, sweeps again, and so on.
const NEARLY_OPEN = 0.85;
/** Before each step come so many sweeps, and after so many steps the columns are listed anew. */
const STEP_SWEEPS = 10;
const STEPS_PER_LISTING = 5;
/** Bits of further facilities would flatter the last choices, so their number is settled once fewer than this are left. */
const SETTLED = 30;
/** A second dive frees at least so many of the plan's facilities. Fewer mostly come back to where they were. */
const LEAST_FREED = 10;
/** The set that a dive ends with is swept alone, in up to so many rounds, which gives its flows a start and its cost roughly. */
const LAST_ROUNDS = 6;
const LAST_SWEEPS = 20;
const COST_DOUBT = 0.001;

interface DivePace {
  /** Each step opens at least this share of what is left to open. A smaller one takes longer, and gives better plans. */
  share: number;
  /** How much chance counts in what is most favoured. */
  noise: number;
}

export class Diver {
  constructor(
    private readonly rounds: CutRounds,
    private readonly lagrangian: Lagrangian,
    private readonly planner: Planner,
    private readonly control: Control,
  ) {}

  *diveHastily(): Steps<void> {
    yield* this.tryDive(this.rounds.working.slice(), { share: 1 / 3, noise: 0 });
  }

  *diveCarefully(): Steps<void> {
    yield* this.relocate(yield* this.tryDive(this.rounds.working.slice(), { share: 1 / 16, noise: 0 }));
  }

  /** Keeps the best plan's facilities, but for those around one that the relaxation does not favour. */
  *diveAgain(): Steps<void> {
    const { best, random } = this.planner;
    const { problem } = this.lagrangian;
    const { working, x, pricing } = this.rounds;
    const doubts = best.open.map((u) => (1.05 - x[u]) * random.unit());
    const centre = best.open[doubts.indexOf(doubts.reduce((most, doubt) => Math.max(most, doubt), 0))];
    const freed = neighbourhood(problem, best, Math.max(0, best.assignment.indexOf(centre)), LEAST_FREED, random);
    const isFar = (u: number): boolean => best.open.length > 0 && !freed.has(best.assignment[pricing.home[u]]);
    const state = working.map((side, u) => (side === FREE && isFar(u) ? CLOSED : side));
    for (const u of best.open) state[u] = freed.has(u) ? problem.fixing[u] : OPEN;
    yield* this.relocate(yield* this.tryDive(state, { share: 1 / 16, noise: 0.5 }));
  }

  private *relocate(z: Float64Array | undefined): Steps<void> {
    const { planner, rounds } = this;
    if (z === undefined) return;
    const state = rounds.working.slice();
    for (const u of planner.best.open) state[u] = this.lagrangian.problem.fixing[u];
    yield* planner.relocate(this.lagrangian, state, z, 2);
  }

  /** Returns the prices of the plan that it found, if that is the best so far. */
  private *tryDive(state: Uint8Array, pace: DivePace): Steps<Float64Array | undefined> {
    const { planner, control } = this;
    control.onPhase?.("plan");
    const dived = this.rounds.sweeps.fork(true);
    yield* this.dive(dived, state, pace);
    const open = fittedSet(this.lagrangian.problem, openIn(state));
    const chosen = new Uint8Array(state.length).fill(CLOSED);
    for (const u of open) chosen[u] = OPEN;
    const sweeps = dived.fork(false);
    let isBetter = false;
    if (planner.allows(open) && control.stop === undefined) {
      for (let round = 0; round === 0 || (round < LAST_ROUNDS && sweeps.z.some((_, v) => sweeps.isShort(v))); round++) {
        sweeps.list(chosen.slice());
        yield* sweeps.run(LAST_SWEEPS, control);
      }
      for (const { facility, roomPrice } of sweeps.columns) planner.transport.facilityPrice[facility] = roomPrice;
      const cost = sweeps.roughCost();
      isBetter = cost - COST_DOUBT * Math.abs(cost) < planner.cutoff && (yield* planner.trySet(open, sweeps.meanZ));
    }
    control.onPhase?.("ascent");
    return isBetter ? sweeps.meanZ : undefined;
  }

  /** Marks the facilities that it opens in `state`. */
  private *dive(sweeps: Sweeps, state: Uint8Array, { share, noise }: DivePace): Steps<void> {
    const { planner, control } = this;
    const { random } = planner;
    const { rule } = this.lagrangian.problem.instance;
    let wanted = Infinity;
    for (let step = 0; control.stop === undefined; step++) {
      if (step % STEPS_PER_LISTING === 0) sweeps.list(state);
      yield* sweeps.run(STEP_SWEEPS, control);
      const favoured = sweeps.columns
        .filter(({ facility, opening }) => state[facility] === FREE && opening > 0)
        .map((column) => ({ column, key: column.opening * (1 + noise * random.unit()) }))
        .sort((a, b) => b.key - a.key);
      const opened = marksOf(state, OPEN);
      const left = favoured.reduce((sum, { column }) => sum + column.opening, 0);
      if (wanted === Infinity && left < SETTLED)
        wanted = nearestSize(rule, Math.round(opened + left + noise * (random.unit() - 0.5)));
      if (wanted <= opened) wanted = opened + +!planner.allows(openIn(state));
      if (nearestSize(rule, opened) < opened) return;
      if (wanted < Infinity) sweeps.holdCount(wanted);
      const columns = favoured.map(({ column }) => column);
      this.openApart(columns, state, share * left, wanted - opened, NEARLY_OPEN + noise);
      if (favoured.length === 0 || (marksOf(state, OPEN) >= wanted && planner.allows(openIn(state)))) return;
    }
  }

  /** Opens the first so many, and any that are open by more than `enough`. Of two that are rivals, the second must wait. */
  private openApart(favoured: Column[], state: Uint8Array, least: number, most: number, enough: number): void {
    const { home } = this.rounds.pricing;
    const taken = new Set<number>();
    const tally = new RuleTally(this.lagrangian.problem.instance.rule, state.length);
    for (const u of openIn(state)) tally.add(u, 1);
    let count = 0;
    for (const { facility, opening, client, served } of favoured) {
      if (count >= most || (opening <= enough && (count >= least || taken.has(home[facility])))) continue;
      state[facility] = tally.mayOpen(facility) ? OPEN : CLOSED;
      if (state[facility] === CLOSED) continue;
      tally.add(facility, 1);
      count++;
      for (let i = 0; i < client.length; i++) if (served[i] > 0.5 * opening) taken.add(client[i]);
    }
  }
}
