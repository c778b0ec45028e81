// The one loop that runs a job's parts: on the calling thread, on a pool, or across a cluster.

import { now } from "./clock.js";
import { Condition } from "./condition.js";
import type { Control, Helpers, Part, Work } from "./control.js";
import type { Steps } from "./steps.js";

/** How often to look for a helper that has come free, and for a stop. */
const TICK_MS = 20;

/** Parts that may run side by side. */
export interface Parts {
  /** Whether a part is ready now, and still wanted. Absorbing an output may bring more. */
  hasParts(): boolean;
  nextPart(): Part;
}

export function partOf<Input, Output>(work: Work<Input, Output>, input: Input, absorb: (output: Output) => void): Part {
  return { work, input, absorb };
}

/** On this thread. */
export function* runPart({ work, input, absorb }: Part, control: Control): Steps<void> {
  absorb(yield* work.run(input, control));
}

/** The same parts, but only while the condition holds. */
export function partsWhile(parts: Parts, holds: () => boolean): Parts {
  return { hasParts: () => parts.hasParts() && holds(), nextPart: () => parts.nextPart() };
}

/** Runs parts until none is left. A failure stops the job, and is thrown once no helper reads the job's memory. */
export function* schedule(parts: Parts, control: Control, helpers?: Helpers): Steps<void> {
  const changed = new Condition();
  let [running, giveUpAt, isBusy] = [0, Infinity, false];
  let failure: { error: unknown } | undefined;
  const fail = (error: unknown): void => {
    failure ??= { error };
    control.stop = "interrupt";
  };
  const isReady = (): boolean => failure === undefined && parts.hasParts();
  // While this thread is in a part of its own, the loop below cannot feed the helpers.
  const wake = (): void => (isBusy ? handOut() : changed.notify());
  const handOut = (): void => {
    while (isReady() && helpers?.reserve()) {
      const { work, input, absorb } = parts.nextPart();
      running++;
      const absorbed = helpers.run(work, input).then((output) => now() < giveUpAt && absorb(output));
      absorbed.catch(fail).finally(() => {
        running--;
        wake();
      });
    }
  };

  const timer = helpers && setInterval(wake, TICK_MS);
  while (isReady() || (running > 0 && now() < giveUpAt)) {
    try {
      const own = helpers?.callerHelps !== false && isReady() ? parts.nextPart() : undefined;
      handOut();
      isBusy = own !== undefined;
      if (own) yield* runPart(own, control);
      if (helpers?.graceMs && control.stop !== undefined) giveUpAt = Math.min(giveUpAt, now() + helpers.graceMs);
      yield own ? undefined : changed.wait();
    } catch (error) {
      fail(error);
    }
    isBusy = false;
  }
  giveUpAt = 0;
  clearInterval(timer);
  if (failure !== undefined) throw failure.error;
}
