import type { Command } from "commander";
import { chooseOrder } from "../../bounds/pass/orderings.js";
import { tracePass } from "../../bounds/pass/trace.js";
import { createProblem } from "../../bounds/problem.js";
import { readInstance } from "../../formats/read-instance.js";
import { countRefusal } from "../../model/count.js";
import type { BoundOptions, ReadOptions } from "../../model/options.js";
import { failedResult } from "../../model/result.js";
import { resolveFixings } from "../../model/selection.js";
import { resolveSettings } from "../../model/settings.js";
import { traceText } from "../../report/trace.js";
import { addFixingFlags, addOrderFlag, addReadFlags } from "../flags.js";
import { readOrder } from "../order.js";
import { EXIT, print, tell, tellReading, tellWarnings } from "../terminal.js";

type Flags = ReadOptions & Pick<BoundOptions, "open" | "closed" | "seed"> & { order?: string; terms?: boolean };

async function trace(path: string, { terms = false, order: orderText, ...options }: Flags): Promise<void> {
  const { order } = await readOrder(orderText);
  const settings = resolveSettings("bound", { ...options, method: "dualoc", order });
  const instance = await readInstance(path, options);
  tellReading(instance.name, instance.readAs);
  tellWarnings(instance.warnings);
  let text: string;
  try {
    if (instance.openCount !== undefined) throw countRefusal("the instance states a count, and a trace");
    const { open, closed } = resolveFixings(instance, settings);
    const problem = createProblem(instance, open, closed);
    text = traceText(
      instance,
      tracePass(problem, chooseOrder(problem, instance, order ?? "natural", settings.seed), terms),
    );
  } catch (error) {
    const { status, error: cause } = failedResult(path, settings, error);
    tell(`dualoc: ${status}: ${cause?.message}`);
    process.exitCode = EXIT.failed;
    return;
  }
  await print(text);
}

export function defineTrace(program: Command): void {
  const command = program
    .command("trace")
    .description("one dualoc pass, step by step")
    .argument("<file>", "an instance")
    .option("--terms", "also show each facility's term, and at the end w and the slacks");
  addReadFlags(addFixingFlags(addOrderFlag(command))).action(trace);
}
