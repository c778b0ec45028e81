// What docs/architecture.md promises, as far as the linter does not keep it so.
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { QUESTIONS } from "../../src/model/options.ts";
import { ROOT } from "../support/processes.js";

const SOURCES = ["src", "workers"].flatMap((folder) =>
  readdirSync(ROOT + folder, { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => `${folder}/${name.replaceAll("\\", "/")}`),
);
const codeOf = (path) => readFileSync(ROOT + path, "utf8").replace(/\/\*[\s\S]*?\*\/|^\s*\/\/.*/gm, "");
const matching = (pattern, except = /^$/) => SOURCES.filter((path) => !except.test(path) && pattern.test(codeOf(path)));

test("only costs and the verifier know how costs are stored", () => {
  const branch = /\bstoreOf\b|\bstore\.kind|\bkind\b.*= \w*\.?store\b|\.kind [!=]== "(matrix|pairs|places)"/;
  expect(matching(branch)).toContain("src/costs/scope.ts");
  expect(matching(branch, /^src\/(costs|verify)\//)).toEqual([]);
});

test("only the command line and the table of options spell a flag", () => {
  const flag = /["`][^"`\n]*(?<![\w(-])--(?!cpu-prof|input-type)[a-z]{2}/;
  expect(matching(flag)).toContain("src/model/options.ts");
  expect(matching(flag, /^src\/(cli\/|model\/options)/)).toEqual([]);
});

test("few files know that the opening rule is a count", () => {
  // Beside `weight`, the two ends are those of limits.
  const files = matching(
    /\b(openCount|minOpen|maxOpen|Count)\b|\b(rule|count)\??\.(least|most)\b|\{[\w, ]*(?<!weight, )least, most/,
  );
  expect(files).toContain("src/model/count.ts");
  // Two of them, the pricer and the projection, take the count as one more row beside the limits.
  expect(files.length, files.join("\n")).toBeLessThanOrEqual(22);
});

test("few files compare the name of a question, since each layer has a table of them", () => {
  const name = `"(${QUESTIONS.join("|")})"`;
  const comparing = new RegExp(`[!=]== ${name}|${name} [!=]==|case ${name}|${name}[^\\n]*\\]\\.includes`);
  expect(comparing.test('method !== "cover"')).toBe(true);
  expect(matching(comparing).length, matching(comparing).join("\n")).toBeLessThanOrEqual(5);
});

test("the other problems take little from the uncapacitated one", () => {
  const others = SOURCES.filter((path) => /problems\/(capacitated|covering)\//.test(path));
  const imports = others.flatMap((path) => codeOf(path).match(/from "[./]+uncapacitated\/.*/g) ?? []);
  expect(imports.length).toBeGreaterThan(0);
  expect(imports.length, imports.join("\n")).toBeLessThanOrEqual(10);
});

test("no two types have one name", () => {
  const names = SOURCES.flatMap(
    (path) => codeOf(path).match(/(?<=^(export )?(abstract )?(interface|type|class) )\w+/gm) ?? [],
  );
  expect(names).toContain("Instance");
  expect(names.filter((name, i) => names.indexOf(name) < i)).toEqual([]);
});
