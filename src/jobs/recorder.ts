import { now } from "../runtime/clock.js";
import type { Control } from "../runtime/control.js";
import type { History, Phase } from "../runtime/progress.js";

/** Hooks that note how a job goes, for profiles and reports. A job without them measures nothing. */
export class Recorder {
  private readonly history: History = { timeline: [], chains: [], phases: {} };
  /** A job begins by finding each row's least cost, which counts as sorting. */
  private phase: Phase = "sort";
  private since: number;
  readonly hooks: Pick<Control, "history" | "onPhase"> = {
    history: this.history,
    onPhase: (phase) => this.enter(phase),
  };

  /** `clock` gives milliseconds. */
  constructor(private readonly clock = now) {
    this.since = clock();
  }

  end(): History {
    this.enter(this.phase);
    return this.history;
  }

  private enter(next: Phase): void {
    const { phases } = this.history;
    const time = this.clock();
    phases[this.phase] = (phases[this.phase] ?? 0) + (time - this.since) / 1000;
    this.phase = next;
    this.since = time;
  }
}
