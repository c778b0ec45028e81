// Checks a result against its instance. It imports no kernel, so that no fault of theirs can vouch for itself.

import { fingerprintLike } from "../costs/fingerprint.js";
import { mismatchOf } from "../costs/identity.js";
import { mayForbidPairs, withScenario } from "../costs/scenario.js";
import { counted, messageOf, quote } from "../model/errors.js";
import { checkIsInstance, clientName, type Instance, type InstanceData } from "../model/instance.js";
import { isList, MAX_COST } from "../model/option-types.js";
import { isQuestion, meaningOf, questionOf } from "../model/questions.js";
import { asResult, type Result } from "../model/result.js";
import { allFixings, resolveFixings } from "../model/selection.js";
import { checkedScenario, flag } from "../model/settings.js";
import { didYouMean } from "../model/spelling.js";
import { Audit, isJustAbove, measureText, PARTS, type Verdict } from "./audit.js";
import { BOUND_CHECKS, type BoundCheck } from "./bounds.js";
import { exactCapacitatedDual } from "./capacitated.js";
import { type Fixed, hasCover, ruleIsFull } from "./count.js";
import { stateOf } from "./estimate.js";
import { allCostsAreWhole, cheapestCosts, costliestPlan, exactWeakTimesClients } from "./evaluate.js";
import { Exact } from "./exact.js";
import { Fees } from "./fees.js";
import { fieldFaults, isListOf } from "./fields.js";
import { areRefuting, limitFaults } from "./limits.js";
import { PlanCheck } from "./plan.js";
import { checkProof, type Shown } from "./proof.js";

class Check extends Audit {
  private bounds!: BoundCheck;

  constructor(
    instance: InstanceData,
    record: Result,
    private readonly proof: Iterable<string> | undefined,
  ) {
    super(instance, record);
  }

  run(): void {
    const { status, method, bound, error } = this.record;
    if (status === "error") {
      this.fail(`the record holds no result, only the error: ${error?.message}`);
      return;
    }
    if (!this.isSameInstance()) return;
    for (const fault of fieldFaults(this.record, this.instance)) this.fail(fault);
    const limitFault = limitFaults(this.record, this.instance, this.hasSameNames).next().value;
    if (limitFault) {
      this.fail(limitFault);
      return;
    }
    this.checkFixingOptions();
    const closed = allFixings(
      { open: [...this.fixed.open], closed: [...this.fixed.closed] },
      this.instance.facilities,
      method,
    ).closed;
    this.fixed = { ...this.fixed, closed: new Set(closed) };
    this.bounds = BOUND_CHECKS[questionOf(method)](this.instance, this.fixed);
    if (status === "infeasible") {
      this.checkInfeasible();
      return;
    }
    if (!Number.isFinite(bound)) {
      this.fail(`expected a number as the bound, found ${quote(bound)}`);
      return;
    }
    const claimed = Exact.of(bound as number);
    const isBoundProved = this.proof
      ? this.checkTree(bound as number)
      : method === "weak"
        ? this.checkWeak(claimed)
        : this.checkDual(claimed);
    const proved = new PlanCheck(this).run();
    // A plan that cannot be checked must still agree with the rest of the record.
    const { upperBound } = this.record;
    const cost = proved ?? (this.verdict.ok && upperBound !== undefined ? Exact.of(upperBound) : undefined);
    if (cost?.isBelow(claimed)) this.fail(`the bound ${bound} is above the cost of the record's own plan`);
    else if (cost !== undefined) this.checkGap();
    if (status === "optimal" && this.verdict.ok)
      this.checkOptimal(claimed, cost, isBoundProved && proved !== undefined);
  }

  private isSameInstance(): boolean {
    const { instance, record } = this;
    if (record.facilities !== instance.facilities || record.clients !== instance.clients) {
      const shapes = `${record.facilities} × ${record.clients}, and this one is ${instance.facilities} × ${instance.clients}`;
      return this.fail(`wrong instance: the record is of one with sites × clients ${shapes}`);
    }
    if (!this.readFixings()) return false;
    const fixings = { open: [...this.fixed.open], closed: [...this.fixed.closed] };
    const { method, options, fingerprint, identity } = record;
    // Where the names differ, those of the plan to begin with cannot be looked up.
    const stamp = { fingerprint, identity: this.hasSameNames ? identity : undefined };
    const mismatch = mismatchOf(stamp, { instance, settings: { method, startPlan: options?.startPlan }, fixings });
    if (mismatch === "costs") {
      const [stated, own] = [fingerprint, fingerprintLike(instance, String(fingerprint))].map(
        (text) => String(text).split("-")[0],
      );
      return this.fail(`wrong instance: the record's fingerprint is ${stated}, and this one's ${own}`);
    }
    if (mismatch === "form")
      this.verdict.unproved.push(
        "the record's fingerprint is of places or pairs, and cannot be compared with this matrix's",
      );
    // A copy in another format may keep only the costs, and every claim is then checked against that copy.
    if (mismatch === "details" && record.instance !== undefined && record.instance === instance.name)
      this.fail("wrong instance: its costs are the record's, but its distances, demands or fixings are not");
    return true;
  }

  private readFixings(): boolean {
    const { fixedOpen = [], fixedClosed = [] } = this.record;
    if (!isListOf(fixedOpen, this.isFacility) || !isListOf(fixedClosed, this.isFacility))
      return this.fail("the fixings are not lists of sites");
    this.fixed = { open: new Set(fixedOpen), closed: new Set(fixedClosed) };
    return !fixedOpen.some((u) => this.fixed.closed.has(u)) || this.fail("a site is fixed both open and closed");
  }

  private checkFixingOptions(): void {
    const { instance, record, fixed } = this;
    const { open = [], closed = [] } = record.options ?? {};
    if (!isList(open) || !isList(closed)) return;
    const byName = [...open, ...closed].some((item) => typeof item === "string");
    if (!this.hasSameNames)
      this.verdict.unproved.push("the record's names are not this instance's, so only its positions are checked");
    if (byName && !this.hasSameNames) return;
    try {
      const asked = resolveFixings(instance, { open, closed, method: record.method });
      const agree = (side: keyof Fixed): boolean =>
        asked[side].length === fixed[side].size && asked[side].every((u) => fixed[side].has(u));
      if (!agree("open") || !agree("closed"))
        this.fail("fixedOpen and fixedClosed are not what the record's options open and close");
    } catch (error) {
      this.fail(`the record's options are faulty: ${messageOf(error)}`);
    }
  }

  private checkInfeasible(): void {
    const { instance, fixed } = this.bounds;
    const isFull = ruleIsFull(instance, fixed);
    const v = cheapestCosts(instance, (u) => (isFull ? fixed.open.has(u) : !fixed.closed.has(u))).indexOf(Infinity);
    if (instance.rule?.limits && (v < 0 || instance.unservedCosts)) this.checkLimitsConflict();
    else if (instance.unservedCosts !== undefined) this.fail("the record says infeasible, but clients may go unserved");
    else if (v >= 0) this.prove(`no plan exists: nothing can serve client ${quote(clientName(instance, v))}`);
    else if (instance.capacityUnits) this.checkTooFew(() => undefined, "the capacities cannot take all the demand");
    else if (instance.rule === undefined) this.fail("the record says infeasible, but every client can be served");
    else this.checkTooFew(() => hasCover(instance, fixed), "too few sites can serve all clients");
  }

  private get limitPrices(): number[] {
    return this.record.limits?.map(({ price }) => price) ?? [];
  }

  private checkLimitsConflict(): void {
    const { instance, fixed } = this.bounds;
    const cause = "none serves the clients";
    if (this.proof || !areRefuting(instance, stateOf(instance, fixed), this.limitPrices))
      this.checkTooFew(() => undefined, cause);
    else this.prove("no plan exists: no set of sites is allowed");
  }

  /** `search` may find out by itself whether there is a plan. */
  private checkTooFew(search: () => boolean | undefined, cause: string): void {
    const costliest = costliestPlan(this.bounds.instance);
    const beyond = 1.000001 * costliest.approximately() + Number.MIN_VALUE;
    const shown = this.proof && this.readProof(beyond);
    if (shown !== undefined && shown.bound < beyond) this.fail("the proof does not show that no plan exists");
    if (!this.verdict.ok) return;
    const value = shown ? undefined : this.dualValue(beyond);
    const { instance, fixed } = this.bounds;
    const lacksRoom =
      instance.capacityUnits &&
      !exactCapacitatedDual(instance, new Float64Array(instance.clients).fill(-MAX_COST), fixed, new Fees(instance));
    const isCertified = lacksRoom || shown !== undefined || (value !== undefined && costliest.isBelow(value));
    if (
      !isCertified &&
      (instance.rule?.limits
        ? this.record.z !== undefined
        : instance.capacityUnits &&
          (this.record.z !== undefined || !(instance.singleSource || mayForbidPairs(instance))))
    ) {
      const what = instance.rule?.limits ? "limits leave no plan" : "capacities are too small";
      this.fail(`the record says infeasible, but nothing shows that the ${what}`);
      return;
    }
    const isFeasible = isCertified ? false : search();
    if (isFeasible) this.fail("the record says infeasible, but every client can be served within the count");
    else if (isFeasible === false) this.prove(`no plan exists: ${cause}`);
    else
      this.verdict.unproved.push(
        `that no plan exists is not checked; run solve with ${flag("certificate")} or ${flag("proof")}`,
      );
  }

  /** Undefined after a failure. */
  private readProof(bound: number): Shown | undefined {
    try {
      return checkProof(this.instance, this.proof as Iterable<string>, this.bounds.byTree(bound));
    } catch (error) {
      this.fail(`the proof is faulty: ${messageOf(error)}`);
      return undefined;
    }
  }

  private checkTree(claimed: number): boolean {
    const shown = this.readProof(claimed);
    if (shown === undefined) return false;
    const tree = `a tree of ${counted(shown.nodes, "node")}`;
    if (shown.bound >= claimed)
      return this.prove(`no plan ${measureText(this.record, "less than", claimed)}, by ${tree}`);
    if (shown.bound > -Infinity)
      this.prove(`no plan ${measureText(this.record, "less than", shown.bound)}, by ${tree}`);
    return this.fail(
      `the record claims the bound ${claimed}, and the proof shows ${shown.bound > -Infinity ? `only ${shown.bound}` : "none"}`,
    );
  }

  /** Undefined without a certificate. */
  private dualValue(claimed: number): Exact | undefined {
    // With every site decided, what each client pays at best is itself a certificate.
    const z =
      this.record.z ??
      (meaningOf(this.record.method).closesTheRest && !this.instance.capacityUnits ? this.cheapestPrices() : undefined);
    const hasCertificate = isListOf(z, Number.isFinite) && z.length === this.instance.clients;
    return hasCertificate ? this.bounds.byPrices(z, claimed, this.limitPrices) : undefined;
  }

  private cheapestPrices(): Float64Array {
    const { instance, fixed } = this;
    return cheapestCosts(instance, (u) => fixed.open.has(u)).map((cost, v) =>
      Math.min(cost, instance.unservedCosts?.[v] ?? cost),
    );
  }

  private checkWeak(claimed: Exact): boolean {
    const { clients } = this.instance;
    const scaled = exactWeakTimesClients(this.instance, this.fixed);
    if (scaled === undefined) return this.fail("the record has a bound, but some client cannot be served");
    if (!scaled.isBelow(claimed.times(clients)))
      return this.prove(`no plan ${measureText(this.record, "less than", this.record.bound)}`);
    return this.fail(
      `the bound ${this.record.bound} is above the weak relaxation, which is about ${scaled.approximately() / clients}`,
    );
  }

  private checkDual(claimed: Exact): boolean {
    const { z, bound, method } = this.record;
    const value = this.dualValue(bound as number);
    const holds = value !== undefined && !value.isBelow(claimed);
    if (holds) this.prove(`no plan ${measureText(this.record, "less than", bound)}`);
    if (holds && meaningOf(method).closesTheRest) return true;
    if (isQuestion(method)) {
      const root =
        value && !holds && !meaningOf(method).isByDistance
          ? `; its z, from the root, proves about ${value.approximately()}`
          : "";
      const rest = holds ? "but here the root's z proves as much" : `so it is not checked without ${flag("proof")}`;
      this.verdict.unproved.push(`the tree's bound ${bound} has no certificate, ${rest}${root}`);
      return holds;
    }
    if (z === undefined)
      return this.fail(
        `the record has no certificate z, so its bound cannot be checked; run bound with ${flag("certificate")}`,
      );
    if (value === undefined)
      return this.verdict.ok && this.fail("the record has a bound, but its limits leave no plan");
    return (
      holds || this.fail(`the bound ${bound} is above what its certificate proves, L(z) ≈ ${value.approximately()}`)
    );
  }

  private checkGap(): void {
    const { bound = 0, upperBound = 0, gap } = this.record;
    const size = Math.max(Math.abs(bound), Math.abs(upperBound));
    const actual = size === 0 ? 0 : (upperBound - bound) / size;
    if (gap === undefined || (typeof gap === "number" && Math.abs(actual - gap) <= 1 / PARTS)) return;
    this.fail(`the gap ${gap} does not follow from the bound and the plan`);
  }

  private checkOptimal(claimed: Exact, cost: Exact | undefined, isBoundProved: boolean): void {
    if (cost === undefined) {
      this.fail("the status is optimal, but there is no plan");
      return;
    }
    const byRounding = cost.minus(Exact.of(1)).isBelow(claimed) && allCostsAreWhole(this.bounds.instance);
    const meets = byRounding || isJustAbove(cost, claimed);
    if (!meets) this.fail("the status is optimal, but the bound does not reach the plan's cost");
    else if (isBoundProved)
      this.prove(byRounding ? "the plan is optimal, since all costs are whole numbers" : "the plan is optimal to 1e-9");
    else this.verdict.unproved.push("that the plan is optimal rests on that bound");
  }
}

/**
 * Checks a result against its instance, in exact arithmetic. To check the bound of a tree too, give the lines of its
 * `proof`. A claim that is false is no error, but a failure in the verdict.
 *
 * @throws `BAD_INPUT` if the result is no record, or is of a later version.
 */
export function verify(instance: Instance, result: Result, options: { proof?: Iterable<string> } = {}): Verdict {
  const { proof, ...others } = options;
  checkIsInstance(instance);
  const record = asResult(result, "verify");
  const question = { ...checkedScenario(record.options ?? {}), method: record.method };
  const check = new Check(withScenario(instance, question), record, proof);
  check.run();
  for (const key of Object.keys(others))
    check.verdict.unproved.push(`verify has no option ${quote(key)}, and ignores it${didYouMean(key, ["proof"])}`);
  return check.verdict;
}
