import { Command, CommanderError } from "commander";
import { PipeClosed } from "../engine/files/system-errors.js";
import { builtVersion } from "../engine/package.js";
import { errorInfo } from "../model/errors.js";
import { QUESTIONS } from "../model/options.js";
import { printable } from "../report/text.js";
import { adviseFor } from "./advice.js";
import { defineBound } from "./commands/bound.js";
import { defineCompare } from "./commands/compare.js";
import { defineConvert } from "./commands/convert.js";
import { defineCurve } from "./commands/curve.js";
import { defineGenerate } from "./commands/generate.js";
import { defineProfile } from "./commands/profile.js";
import { defineSensitivity } from "./commands/sensitivity.js";
import { defineServe } from "./commands/serve.js";
import { defineQuestion } from "./commands/solve.js";
import { defineTrace } from "./commands/trace.js";
import { defineVerify } from "./commands/verify.js";
import { defineWorker } from "./commands/worker.js";
import { EXIT, endCommand, prepareTerminal, tell, withoutPasswords } from "./terminal.js";

const COMMANDS: Record<string, (program: Command, name: never) => void> = {
  bound: defineBound,
  ...Object.fromEntries(QUESTIONS.map((name) => [name, defineQuestion])),
  curve: defineCurve,
  compare: defineCompare,
  sensitivity: defineSensitivity,
  verify: defineVerify,
  trace: defineTrace,
  profile: defineProfile,
  generate: defineGenerate,
  convert: defineConvert,
  serve: defineServe,
  worker: defineWorker,
};

/** With all commands; or with only the one that is `wanted`, which is quicker. */
export function createProgram(wanted = ""): Command {
  const program = new Command("dualoc")
    .description("Provable lower bounds and optimal plans for site location.")
    .version(builtVersion())
    .exitOverride()
    .hook("preAction", (_, command) =>
      adviseFor(
        command.options.map(({ long }) => long),
        command.opts(),
      ),
    )
    .showHelpAfterError("(add --help for the options)")
    .configureOutput({
      outputError: (text, write) => write(`dualoc: ${withoutPasswords(text).split("\n").map(printable).join("\n")}`),
    });
  for (const name of Object.hasOwn(COMMANDS, wanted) ? [wanted] : Object.keys(COMMANDS))
    COMMANDS[name](program, name as never);
  return program;
}

/** The library names an option `timeLimit`, and the user typed `--time-limit`. */
function withFlagName(message: string): string {
  return message.replace(
    /^[a-z][a-zA-Z]*(?=: expected|: "| does not apply)/,
    (name) => `--${name.replace(/[A-Z]/g, "-$&").toLowerCase()}`,
  );
}

function exitCodeFor(error: unknown): number {
  if (error instanceof PipeClosed) return EXIT.done;
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.wrongCall;
  const { code, message } = errorInfo(error);
  tell(`dualoc: error: ${code === "INVALID_OPTION" ? withFlagName(message) : message}`);
  if (code === "INTERRUPTED") return EXIT.interrupted;
  return code === "INVALID_OPTION" ? EXIT.wrongCall : EXIT.failed;
}

/** Node ends with the status 0 when nothing is left to wait for, even if a command still waits. */
function endedEarly(): void {
  tell("dualoc: error: the run ended before its work was done; its output is not complete");
  process.exitCode = EXIT.failed;
}

/** Runs the command that these words ask for, and sets the process's exit status. */
export async function main(words: readonly string[]): Promise<void> {
  process.once("beforeExit", endedEarly);
  try {
    await prepareTerminal();
    await createProgram(words[0]).parseAsync(words, { from: "user" });
  } catch (error) {
    process.exitCode = exitCodeFor(error);
  }
  process.off("beforeExit", endedEarly);
  endCommand();
}
