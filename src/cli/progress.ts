import type { SingleBar } from "cli-progress";
import type { ProgressReport } from "../jobs/watcher.js";
import type { Settings } from "../model/options.js";
import { amount, lowerAmount, percent, whole } from "../report/text.js";

/** Shorter work needs no bar. */
const QUIET_SECONDS = 0.5;

function describe({
  instances,
  found,
  orderings,
  nodes,
  bound,
  upperBound,
  gap,
  lpGap,
  seconds,
}: ProgressReport): string {
  const parts = [
    instances !== undefined && `${whole(instances)} of ${whole(found ?? 0)} found`,
    orderings !== undefined && `${whole(orderings)} orderings`,
    nodes !== undefined && `${whole(nodes)} nodes`,
    bound !== undefined && `bound ${lowerAmount(bound)}`,
    upperBound !== undefined && `plan ${amount(upperBound)}`,
    gap !== undefined && `gap ${percent(gap)}`,
    lpGap !== undefined && `LP gap ${percent(lpGap)}`,
    `${seconds.toFixed(0)} s`,
  ];
  return parts.filter(Boolean).join(", ");
}

/** A bar on standard error, for work that proves long. */
export class ProgressBar {
  private bar: SingleBar | undefined;
  private isLoading = false;
  private isStopped = false;
  private firstGap: number | undefined;
  private readonly settings: Settings;

  constructor(settings: Settings) {
    this.settings = settings;
  }

  readonly show = (report: ProgressReport): void => {
    if (report.seconds < QUIET_SECONDS || !process.stderr.isTTY) return;
    if (!this.isLoading) void this.start();
    this.bar?.update(Math.min(1, this.shareDone(report)), { text: describe(report) });
  };

  /** Makes room for a line of output. The next report draws the bar again. */
  clear(): void {
    if (this.bar !== undefined) process.stderr.write("\r\x1b[K");
  }

  stop(): void {
    this.isStopped = true;
    this.bar?.stop();
  }

  private async start(): Promise<void> {
    this.isLoading = true;
    const { default: library } = await import("cli-progress");
    if (this.isStopped) return;
    this.bar = new library.SingleBar({
      format: "[{bar}] {text}",
      barsize: 12,
      clearOnComplete: true,
      linewrap: true,
      forceRedraw: true,
    });
    this.bar.start(1, 0, { text: "" });
  }

  /** A tree's size is not known in advance, so its bar shows how much of the first gap is closed. */
  private shareDone({ instances, found, orderings = 0, gap, lpGap, seconds }: ProgressReport): number {
    if (instances !== undefined) return instances / (found ?? Infinity);
    this.firstGap ??= gap;
    const closed = gap !== undefined && this.firstGap ? 1 - gap / this.firstGap : 0;
    return Math.max(
      orderings / (this.settings.orderings ?? Infinity),
      seconds / (this.settings.timeLimit ?? Infinity),
      closed,
      // The LP gap falls by about the same factor in equal times.
      lpGap ? Math.log(lpGap) / Math.log(this.settings.tolerance ?? 0) : 0,
    );
  }
}
