import { mkdirSync, statSync } from "node:fs";
import { extname, join } from "node:path";
import { Argument, type Command } from "commander";
import { GENERATOR_KINDS, type GenerateOptions, type GeneratorKind, generate } from "../../costs/generators.js";
import { writeFile } from "../../engine/files/instances.js";
import { NODE } from "../../engine/files/platform.js";
import { writeFailure } from "../../engine/files/system-errors.js";
import { Reading } from "../../formats/reading.js";
import { formatForPath, instanceText, type OutputFormat } from "../../formats/write-instance.js";
import { invalidOption } from "../../model/errors.js";
import { choice, toCount, toNumber } from "../flags.js";
import { checkOutput } from "../outputs.js";
import { print } from "../terminal.js";

interface GenerateFlags extends GenerateOptions {
  count?: number;
  output?: string;
  force?: boolean;
  maxCells?: number;
}

function pathsInFolder(
  folder: string,
  kind: GeneratorKind,
  { facilities, clients, count = 1, seed = 1 }: GenerateFlags,
): string[] {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw writeFailure(folder, error);
  }
  // Named by seed, and padded so that the files sort in the order in which they were made.
  const digits = String(seed + count - 1).length;
  return Array.from({ length: count }, (_, i) =>
    join(
      folder,
      `${kind}-${facilities}x${clients}-${String(seed + i).padStart(digits, "0")}.${kind === "places" ? "csv" : "txt"}`,
    ),
  );
}

async function generateFiles(kind: GeneratorKind, flags: GenerateFlags): Promise<void> {
  const { count = 1, output, seed = 1, maxCells } = flags;
  const limits = new Reading("generate", { maxCells }, NODE);
  if (kind === "places") limits.checkSparseSize(undefined, flags.facilities, flags.clients);
  else limits.checkSize(undefined, flags.facilities, flags.clients);
  const formatFor = (path: string): OutputFormat => {
    const format = formatForPath(path);
    return kind === "places" && (format === "orlib" || format === "csv") ? "points" : format;
  };
  if (output === undefined || output === "-") {
    if (count > 1) throw invalidOption("--count needs --output, the folder to write to");
    for (const piece of await instanceText(generate(kind, flags), formatFor("-"))) await print(piece);
    return;
  }
  if (/\.npz$/i.test(output)) {
    checkOutput({ path: output }, flags.force);
    const { writeGenerated } = await import("../generated-stack.js");
    return writeGenerated(output, (k) => generate(kind, { ...flags, seed: seed + k }), flags.count);
  }
  const isCounted = count > 1 || (flags.count !== undefined && extname(output) === "");
  const isFolder = isCounted || /[/\\]$/.test(output) || statSync(output, { throwIfNoEntry: false })?.isDirectory();
  const paths = isFolder ? pathsInFolder(output, kind, flags) : [output];
  for (const path of paths) checkOutput({ path }, flags.force);
  for (const [i, path] of paths.entries())
    await writeFile(path, generate(kind, { ...flags, seed: seed + i }), { format: formatFor(path), maxCells });
}

export function defineGenerate(program: Command): void {
  program
    .command("generate")
    .description("random instances, in OR-Library format (places as CSV) unless the output's extension says otherwise")
    .addArgument(new Argument("<kind>", "how costs are drawn").choices(GENERATOR_KINDS))
    .requiredOption("--facilities <count>", "how many sites", toCount)
    .requiredOption("--clients <count>", "how many clients", toCount)
    .option("--count <count>", "how many instances; their seeds count up (default: 1)", toCount)
    .option("--seed <number>", "the seed of the first instance (default: 1)", toNumber)
    .option("--opening-costs <number>", "one opening cost for every site", toNumber)
    .addOption(
      choice("--class <name>", "koerkel-ghosh: small, medium or large opening costs (default: a)", ["a", "b", "c"]),
    )
    .option("--symmetric", "koerkel-ghosh: the same cost both ways")
    .option("--ratio <number>", "cornuejols: the total capacity over the total demand (default: 3)", toNumber)
    .option(
      "-o, --output <path>",
      "a file; with --count a folder, or a .npz file for a stack (default: standard output)",
    )
    .option("--force", "overwrite existing files")
    .option("--max-cells <count>", "refuse a larger matrix (default: 250 million)", toCount)
    .action(generateFiles);
}
