import type { Outline } from "../formats/records/codec.js";
import { counted } from "../model/errors.js";
import { type FromReference, STATUSES, type Status } from "../model/result.js";
import { sumOf } from "../runtime/rounding.js";
import { duration, percent } from "./text.js";

/** Running totals of a batch. */
export class Summary {
  count = 0;
  /** Records taken over from an earlier run. */
  resumed = 0;
  /** Files that are not instances. */
  skipped = 0;
  private readonly byStatus = new Map<Status, number>();
  private gapSum = 0;
  private gapCount = 0;
  private readonly fromReferences: [bound: number, plan?: number][] = [];

  add({ status, gap, boundToReference, planToReference }: Pick<Outline, "status" | "gap" | keyof FromReference>): void {
    if (boundToReference !== undefined) this.fromReferences.push([boundToReference, planToReference]);
    this.count++;
    this.byStatus.set(status, (this.byStatus.get(status) ?? 0) + 1);
    if (gap === undefined) return;
    this.gapSum += gap;
    this.gapCount++;
  }

  get hasFailures(): boolean {
    return this.byStatus.has("error") || this.byStatus.has("infeasible");
  }

  /** An error, or nothing but infeasible records. */
  get hasOnlyFailures(): boolean {
    return this.byStatus.has("error") || this.byStatus.get("infeasible") === this.count;
  }

  private referenceText(): string {
    const [below, above] = [0, 1].map((side) => this.fromReferences.flatMap((pair) => pair[side] ?? []));
    const mean = (shares: number[]): string => percent(sumOf(Float64Array.from(shares)) / shares.length);
    return `against ${counted(below.length, "reference")}, bounds are on average ${mean(below)} below${above.length > 0 ? ` and plans ${mean(above)} above` : ""}`;
  }

  describe(seconds: number, noun: string): string {
    const counts = STATUSES.filter((status) => this.byStatus.has(status)).map(
      (status) => `${this.byStatus.get(status)} ${status}`,
    );
    const parts = [
      `${counted(this.count, noun)} in ${duration(seconds)}${counts.length > 0 ? `: ${counts.join(", ")}` : ""}`,
      this.gapCount > 0 && `mean gap ${percent(this.gapSum / this.gapCount)}`,
      this.fromReferences.length > 0 && this.referenceText(),
      `${Number(((this.count - this.resumed) / seconds).toPrecision(3))} ${noun}s a second`,
      this.resumed > 0 && `${this.resumed} already finished`,
      this.skipped > 0 &&
        `skipped ${counted(this.skipped, "file that is not an instance", "files that are not instances")}`,
    ];
    return parts.filter(Boolean).join("; ");
  }
}
