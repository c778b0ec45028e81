// The reference of the library, from its declarations, their doc comments and the table of options.
import { build } from "esbuild";
import { API, SymbolFlags } from "typescript/sync";
import { code, listed, paragraphs, sentence, table } from "./markdown.js";

/** A module of the source, which Node cannot import as it stands. */
export async function importSource(path) {
  const { outputFiles } = await build({ entryPoints: [path], bundle: true, format: "esm", write: false });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}

const optionRows = async (root) => (await importSource(`${root}src/model/options.ts`)).OPTIONS;

/** What the compiler knows of the source. */
class Declarations {
  constructor(api, root) {
    this.root = root;
    this.program = api.createProgram([`${root}src/index.ts`], { strict: true });
    this.checker = this.program.getProject().checker;
  }

  exportsOf(path) {
    const { checker } = this;
    return checker
      .getExportsOfModule(checker.getSymbolAtLocation(this.program.getSourceFile(this.root + path)))
      .map((symbol) => (symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol))
      .sort((a, b) => a.name.localeCompare(b.name, "en"));
  }

  /** An export, or one of its fields, must have a comment. Of a function's overloads, the first one speaks. */
  commentOf(symbol) {
    const [comment] = /\/\*\*.*?\*\//s.exec(symbol.declarations[0].resolve().getFullText()) ?? [];
    if (comment === undefined) throw new Error(`${symbol.name} has no doc comment`);
    const text = comment.slice(3, -2).replace(/^ *\* ?/gm, "");
    return text.trim().split(/\s*@throws /);
  }

  fieldsOf(type) {
    const isPublic = (field) => !this.checker.getJsDocTagsOfSymbol(field).some(({ name }) => name === "internal");
    return this.checker.getPropertiesOfType(type).filter(isPublic);
  }
}

/** As it is written, without its body. An implementation that has overloads is not shown to callers. */
function signaturesOf(symbol) {
  const nodes = symbol.declarations.map((handle) => handle.resolve());
  return (nodes.length > 1 ? nodes.filter((node) => !node.body) : nodes).map((node) =>
    node
      .getText()
      .replace(node.body?.getText() ?? "", "")
      .replace(/^export (async )?function |^readonly |[\s;]+$/g, "")
      .replace(/\(\s+/, "(")
      .replace(/,\s+\)/, ")")
      .replace(/\s+/g, " "),
  );
}

function described(source, symbol) {
  const [text, ...errors] = source.commentOf(symbol);
  return [text, errors.length > 0 && ["It throws:", errors.map((error) => `- ${error}`).join("\n")]];
}

function functionPart(source, symbol, core, types) {
  const signatures = signaturesOf(symbol);
  const words = [...signatures, source.commentOf(symbol)[0]].join().split(/\W+/);
  const named = types.filter(({ name }) => words.includes(name));
  const links = named.map(({ name }) => `[${code(name)}](#${name.toLowerCase()})`);
  const twin = core.find(({ name }) => name === symbol.name);
  const differs = twin && twin.declarations[0].path !== symbol.declarations[0].path;
  return [
    `### ${code(symbol.name)}`,
    signatures.map(code),
    described(source, symbol),
    `See ${listed(links)}. ${twin ? `It is also in \`dualoc/core\`${differs ? ", where it has no files" : ""}.` : "It needs Node."}`,
  ];
}

function typePart(source, symbol) {
  const type = source.checker.getDeclaredTypeOfSymbol(symbol);
  const head = [`### ${code(symbol.name)}`, described(source, symbol)];
  if (symbol.flags & SymbolFlags.Class) return head;
  const words = type.isUnionType() ? type.getTypes().map((member) => member.value) : [];
  if (typeof words[0] === "string") return [head, `Its values are ${listed(words.map(code))}.`];
  // The fields of a result are listed once, under its own type.
  const isAlias = symbol.flags & SymbolFlags.TypeAlias && (words.length > 0 || symbol.name.endsWith("Result"));
  if (isAlias) return [head, code(signaturesOf(symbol)[0].replace("export ", ""))];
  const fields = source.fieldsOf(type);
  const isOption = ({ declarations }) => declarations[0]?.path.endsWith("/model/options.ts") ?? true;
  const own = fields.filter((field) => !isOption(field));
  const options = fields.filter(isOption).map(({ name }) => code(name));
  const rows = own.map((field) => [signaturesOf(field).map(code).join(" or "), source.commentOf(field)[0]]);
  return [
    head,
    rows.length > 0 && table(["field", "meaning"], rows),
    options.length > 0 &&
      `It ${rows.length > 0 ? "also " : ""}has the fields ${listed(options)}, which [the table of options](#options) explains.`,
  ];
}

/** A row's doc comment says what the library does otherwise than the flag. */
function optionsPart(source, rows) {
  const { checker } = source;
  const declared = source.exportsOf("src/model/options.ts").find(({ name }) => name === "OPTIONS");
  const comments = new Map(
    checker
      .getPropertiesOfType(checker.getTypeOfSymbol(declared))
      .map((row) => [row.name, checker.getDocumentationCommentOfSymbol(row)]),
  );
  const lines = Object.entries(rows)
    .filter(([, { takenBy }]) => takenBy.some((taker) => taker.endsWith("()")))
    .map(([key, row]) => [
      code(key),
      row.type.choices ? `one of ${listed(row.type.choices.map(code))}` : row.type.expected,
      (comments.get(key) || sentence(row.help)) + (row.default === undefined ? "" : ` The default is ${row.default}.`),
    ]);
  return ["## Options", table(["option", "value", "meaning"], lines)];
}

export async function libraryReference(root) {
  const rows = await optionRows(root);
  const api = new API({ cwd: root });
  try {
    const source = new Declarations(api, root);
    const [own, core] = ["src/index.ts", "src/core.ts"].map((path) => source.exportsOf(path));
    // A constant is a function of the core that can also keep files, and is described there.
    const all = own.map((symbol) =>
      symbol.flags & SymbolFlags.Variable ? core.find(({ name }) => name === symbol.name) : symbol,
    );
    for (const symbol of core) source.commentOf(symbol);
    const functions = all.filter(({ flags }) => flags & SymbolFlags.Function);
    const types = all.filter((symbol) => !functions.includes(symbol));
    return paragraphs([
      "## Functions",
      functions.map((symbol) => functionPart(source, symbol, core, types)),
      optionsPart(source, rows),
      "## Types",
      types.map((symbol) => typePart(source, symbol)),
    ]);
  } finally {
    api.close();
  }
}
