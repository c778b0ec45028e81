import type { Command } from "commander";
import { checkInstanceName, readFile, writeFile } from "../../engine/files/instances.js";
import { lossesIn } from "../../formats/losses.js";
import { readInputOf } from "../../formats/reading.js";
import { modelledQuestion } from "../../formats/write/formulation.js";
import { formatForPath, instanceText, OUTPUT_FORMATS, type WriteOptions } from "../../formats/write-instance.js";
import { invalidOption } from "../../model/errors.js";
import type { ReadOptions } from "../../model/options.js";
import { withListedNames } from "../flag-files.js";
import { choice, withFlags } from "../flags.js";
import { checkOutput } from "../outputs.js";
import { print, tellReading, tellWarnings } from "../terminal.js";

type ConvertFlags = ReadOptions & WriteOptions & { force?: boolean };

async function convert(from: string, to: string, given: ConvertFlags): Promise<void> {
  const flags = await withListedNames(given);
  const format = flags.format ?? formatForPath(to);
  if ((flags.formulation || flags.relaxed) && format !== "lp" && format !== "mps") {
    throw invalidOption("--formulation and --relaxed apply only to lp and mps");
  }
  checkInstanceName(to);
  if (to !== "-") checkOutput({ path: to }, flags.force);
  const instance = await readFile(from, readInputOf(flags, modelledQuestion(flags).method));
  tellReading(instance.name, instance.readAs);
  tellWarnings(instance.warnings);
  if (to !== "-") await writeFile(to, instance, { ...flags, format });
  else for (const piece of await instanceText(instance, format, flags)) await print(piece);
  tellWarnings(lossesIn(format, instance, flags).map((loss) => `${to}: ${loss}`));
}

export function defineConvert(program: Command): void {
  const command = program
    .command("convert")
    .description("an instance in another format, or as .lp or .mps for any solver")
    .argument("<in>", "an instance, or - for standard input")
    .argument("<out>", "a file, or - for standard output")
    .addOption(
      choice("--format <name>", "the format to write (default: that of the extension, or else orlib)", OUTPUT_FORMATS),
    )
    .addOption(choice("--formulation <name>", "the model that lp and mps hold (default: strong)", ["strong", "weak"]))
    .option("--relaxed", "write the LP relaxation in lp or mps, and not the integer program");
  withFlags(command).action(convert);
}
