import type { Command } from "commander";
import { readFile } from "../../engine/files/instances.js";
import { checkMethodFits } from "../../model/count.js";
import { limitExceeded } from "../../model/errors.js";
import type { BoundOptions, ReadOptions } from "../../model/options.js";
import { failedResult } from "../../model/result.js";
import { resolveFixings } from "../../model/selection.js";
import { resolveSettings } from "../../model/settings.js";
import { createProblem } from "../../problems/problem.js";
import { chooseOrder } from "../../problems/uncapacitated/dualoc/orderings.js";
import { tracePass } from "../../problems/uncapacitated/dualoc/trace.js";
import { traceText } from "../../report/trace.js";
import { readOrder, withListedNames } from "../flag-files.js";
import { withFlags } from "../flags.js";
import { EXIT, print, tell, tellReading, tellWarnings } from "../terminal.js";

type TraceFlags = ReadOptions & Pick<BoundOptions, "open" | "closed" | "seed"> & { order?: string; terms?: boolean };

const MOST_TERMS = 20_000_000;

async function trace(path: string, { terms = false, order: orderText, ...given }: TraceFlags): Promise<void> {
  const options = await withListedNames(given);
  const { order } = await readOrder(orderText);
  const settings = resolveSettings("bound", { ...options, method: "dualoc", order });
  const instance = await readFile(path, options);
  tellReading(instance.name, instance.readAs);
  tellWarnings(instance.warnings);
  let text: string;
  try {
    checkMethodFits(instance, "trace", true);
    if (terms && instance.facilities * instance.clients > MOST_TERMS)
      throw limitExceeded(`--terms shows every pair, and these are over the limit of ${MOST_TERMS}`);
    const { open, closed } = resolveFixings(instance, settings);
    const problem = createProblem(instance, open, closed);
    const clients = chooseOrder(problem, instance, order ?? "natural", settings.seed);
    text = traceText(instance, tracePass(problem, clients, terms));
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
    .option("--terms", "also show each site's term, and at the end the payments w and the slacks");
  withFlags(command).action(trace);
}
