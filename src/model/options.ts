// Every option, declared once. Its flag, its help, its check, its type and its place in a record come from its row.

import { COLUMN_ROLES } from "./column-choice.js";
import {
  AMOUNT,
  CAPACITIES,
  COLUMN_CHOICE,
  COSTS,
  INPUT_CHOICE,
  INPUT_FORMATS,
  LIMIT_TEXTS,
  LIMITS,
  METHODS,
  type Method,
  numeric,
  type OptionType,
  ORDER,
  ORDER_RULES,
  ofType,
  oneOf,
  PATH,
  ROUNDINGS,
  SEARCHES,
  SELECTION,
  type Selection,
  SHARE,
  SWITCH,
  TEXT,
  type WarmStart,
  wholeNumber,
} from "./option-types.js";

export const DEFAULT_MAX_CELLS = 250_000_000;

/** The commands that ask for the best plan, each of which is a function too. */
export const QUESTIONS = ["solve", "cover", "center", "evaluate"] as const;
export type QuestionName = (typeof QUESTIONS)[number];

const CALLS = ["solve()", "cover()", "center()", "evaluate()"] as const;
const RUNS = ["bound", ...QUESTIONS, "curve", "compare", "sensitivity"] as const;
const FILE_READERS = [...RUNS, "verify", "trace", "profile", "convert", "readInstance()"] as const;
const COMPUTERS = [...RUNS, "bound()", ...CALLS] as const;
const MODELS = ["convert", "writeInstance()"] as const;
const CLUSTER = [...RUNS, "worker", "createEngine()", "startWorker()"] as const;

/** A command, or with brackets a function. An engine's `bound` and `solve` also take what `readInstance` takes. */
export type Taker =
  [...typeof FILE_READERS, ...typeof COMPUTERS, ...typeof MODELS, ...typeof CLUSTER][number] | "boundMany()" | "serve";

export interface OptionRow<Value = unknown> {
  type: OptionType<Value>;
  takenBy: readonly Taker[];
  /** An option without help has no flag. */
  help?: string;
  heading?: string;
  short?: string;
  default?: Value;
  /** One that can change the answer goes into the record. */
  changesAnswer?: boolean;
  /** Whether it is an error to give it to the other of `bound` and `solve`. */
  isExclusive?: boolean;
  /** Of an option for reading: it only helps to read a file, so ignoring it on an instance changes no answer. */
  isOnlyAHint?: boolean;
}

/** Rows that have the `common` fields, unless they say otherwise. */
function group<Rows extends Record<string, Partial<OptionRow> & Pick<OptionRow, "type">>>(
  common: Omit<OptionRow, "type">,
  rows: Rows,
): { [Key in keyof Rows]: Rows[Key] & Pick<OptionRow, "takenBy"> } {
  return Object.fromEntries(Object.entries(rows).map(([key, row]) => [key, { ...common, ...row }])) as never;
}

/** These takers, but for the named commands and their functions. */
function without(takers: readonly Taker[], ...names: string[]): Taker[] {
  return takers.filter((taker) => !names.includes(taker.replace("()", "")));
}

const TREES = ["solve", "cover", "solve()", "cover()"] as const;

const TIMING = group(
  { takenBy: [...COMPUTERS, "profile"], changesAnswer: true },
  {
    seed: {
      type: numeric("a whole number", Number.isSafeInteger),
      takenBy: [...COMPUTERS, "profile", "trace"],
      default: 1,
      help: "the seed of every random choice",
    },
    /** Seconds for each instance, counted once it is read. The best result so far is then returned. */
    timeLimit: {
      type: numeric("seconds, from 0", (value) => value >= 0, "seconds"),
      help: "the time for each instance, after which the best so far is returned",
    },
  },
);

const ASCENTS = group(
  { takenBy: ["bound", "bound()"], changesAnswer: true, isExclusive: true },
  {
    /** The method. The default is `lp`; or `dualoc` when `order`, `orderings` or `search` is given. */
    method: {
      type: oneOf(METHODS),
      help: "how to bound (default: lp; or dualoc with --order, --orderings or --search)",
    },
    /** The ordering of the clients: a rule, or every client by its position or its name. */
    order: {
      type: ORDER,
      takenBy: ["bound", "trace", "bound()"],
      help: `the clients' ordering: a rule (${ORDER_RULES.join(", ")}), every client by name, or a file with a list or a record`,
    },
    search: { type: oneOf(SEARCHES), help: "how orderings are chosen (default: guided)" },
    orderings: { type: wholeNumber(1), help: "evaluate this many orderings and keep the best" },
    allBounds: { type: SWITCH, help: "keep the bound of every ordering of a search, in the record's field bounds" },
  },
);

const LP = group(
  { takenBy: ["bound", "bound()"], changesAnswer: true },
  {
    tolerance: {
      type: SHARE,
      takenBy: ["bound", "curve", "profile", "bound()"],
      default: 1e-6,
      help: "how near to the LP optimum the method lp must prove its bound to be, relatively",
    },
    maxSweeps: { type: wholeNumber(1), help: "the most sweeps that the method lp may make" },
    /** `false` skips the plan, as does `noUpperBound: true`. */
    upperBound: { type: SWITCH, takenBy: ["bound", "curve", "bound()"], default: true, help: "skip the plan" },
    /** `true` skips the plan. */
    noUpperBound: { type: SWITCH, takenBy: ["bound()"], changesAnswer: false },
  },
);

const TREE = group(
  { takenBy: TREES, changesAnswer: true, isExclusive: true },
  {
    gap: {
      type: SHARE,
      takenBy: [...TREES, "center", "center()", "curve", "compare", "sensitivity"],
      default: 0,
      help: "stop within this relative gap, such as 0.01",
    },
    cutoff: {
      type: numeric("a finite number", Number.isFinite),
      takenBy: [...TREES, "bound", "bound()"],
      help: "look only for plans that cost at most this, and stop once the bound is above it",
    },
    nodeLimit: { type: wholeNumber(1), help: "stop after so many nodes" },
    startPlan: { type: SELECTION, help: "begin with the plan that opens these sites" },
  },
);

const COVERING = group(
  { takenBy: ["cover", "cover()", ...MODELS], changesAnswer: true },
  {
    within: {
      type: AMOUNT,
      takenBy: [...COMPUTERS, ...MODELS],
      help: "the radius for cover, whose model convert then writes; other commands report the share of demand that is served within it",
    },
    share: {
      type: numeric("a number above 0, and at most 1", (value) => value > 0 && value <= 1, "share"),
      help: "cover only this share of the demand, such as 0.9",
    },
    by: {
      type: oneOf(["sites", "cost"]),
      help: "what to make least: the number of sites (default), or their opening costs",
    },
  },
);

const FIXINGS = group(
  { takenBy: [...COMPUTERS, ...MODELS, "trace"], changesAnswer: true },
  {
    /** Fixes these sites open. A number is a position from 0, and a string is a name. */
    open: { type: SELECTION, help: "fix these sites open, as A,B or @FILE" },
    /** Fixes these sites closed. */
    closed: { type: SELECTION, help: "fix these sites closed" },
  },
);

const READING = group(
  { takenBy: FILE_READERS, heading: "Input:", changesAnswer: true },
  {
    /** Opening costs in place of the file's own: one for every site, one for each, or the path of a file of them. */
    openingCosts: { type: COSTS, help: "opening costs, in place of the file's own" },
    inputFormat: { type: oneOf(INPUT_FORMATS), isOnlyAHint: true, help: "the format, if the content does not tell" },
    costPerDistance: { type: AMOUNT, help: "multiply every serving cost" },
    round: { type: oneOf(ROUNDINGS), help: "round each distance before anything multiplies it (default: none)" },
    decimal: {
      type: oneOf(["point", "comma"]),
      isOnlyAHint: true,
      help: "the decimal mark, if the numbers do not tell",
    },
    encoding: {
      type: TEXT,
      isOnlyAHint: true,
      help: "the encoding of text that is not Unicode (default: windows-1252)",
    },
    sheet: { type: TEXT, isOnlyAHint: true, help: "the sheet of a workbook" },
    layer: { type: TEXT, isOnlyAHint: true, help: "the layer of a GeoPackage, or of a zip of shapefiles" },
    coordinates: { type: oneOf(["degrees", "plane"]), help: "what x and y are, where the file does not say" },
    columns: {
      type: INPUT_CHOICE,
      help: `which column is which, or which array of a .npz file; the roles of columns are ${COLUMN_ROLES.join(", ")}`,
    },
    rows: { type: oneOf(["clients", "facilities"]), help: "which way round a matrix is" },
    facilities: {
      type: PATH,
      help: "the candidate sites, with their places or opening costs; the input is then the clients",
    },
    /** The sheet that holds the sites. Without `facilities`, it is looked for in the input's own workbook. */
    facilitiesSheet: { type: TEXT, help: "the sheet that holds the candidate sites" },
    facilitiesLayer: { type: TEXT, help: "the layer that holds the candidate sites" },
    facilityColumns: { type: COLUMN_CHOICE, help: "which column is which among the candidate sites" },
    demands: { type: PATH, help: "demands by name; the rows of one name are summed" },
    /** The sheet that holds the demands. Without `demands`, it is looked for in the input's own workbook. */
    demandsSheet: { type: TEXT, help: "the sheet that holds the demands" },
    demandsLayer: { type: TEXT, help: "the layer that holds the demands" },
    demandColumns: { type: COLUMN_CHOICE, help: "which column is which among the demands" },
    /** For `readStack` and the commands: a table with a row for each client and a column for each sample of the demand. */
    demandSamples: {
      type: PATH,
      takenBy: ["bound", ...QUESTIONS, "verify", "readInstance()"],
      help: "a table with a row for each client and a column for each sample of the demand, which makes a stack",
    },
    missingDemand: { type: AMOUNT, help: "the demand of a client that the file of demands leaves out" },
    costsIncludeDemand: {
      type: SWITCH,
      help: "each cost is already a client's total, so do not multiply it by the demand",
    },
    /** Refuses a larger matrix, and places or pairs that need as much memory. The default is 250 million. */
    maxCells: {
      type: wholeNumber(1),
      takenBy: [...FILE_READERS, "worker", "startWorker()", "writeInstance()"],
      changesAnswer: false,
      isOnlyAHint: true,
      help: "refuse a larger matrix (default: 250 million)",
    },
  },
);

/** Any of these overrules a count that the file states. With a count, a file without opening costs has them at 0. */
const COUNTS = group(
  {
    takenBy: ["bound", "solve", "compare", "sensitivity", "bound()", "solve()", "readInstance()", ...MODELS],
    changesAnswer: true,
  },
  {
    openCount: {
      type: wholeNumber(1),
      takenBy: [...without(COMPUTERS, "curve", "evaluate"), "readInstance()", ...MODELS],
      short: "-p",
      help: "open exactly this many sites",
    },
    minOpen: { type: wholeNumber(0), help: "open at least this many sites" },
    maxOpen: { type: wholeNumber(1), help: "open at most this many sites" },
  },
);

const LIMITING = group(
  { takenBy: [...without(COMPUTERS, "center"), ...MODELS], changesAnswer: true },
  {
    /** For reading: limits that name columns of the table of sites, such as `"sum=capital,max=100"`. They stay with the instance. */
    limit: {
      type: LIMIT_TEXTS,
      takenBy: [...RUNS, "verify", "convert", "readInstance()"],
      help: "limit a sum over the open sites, by sum=COLUMN, where=COLUMN:VALUE, each=COLUMN, min=N and max=N; may be repeated",
    },
    /** Limits on weighted sums over the open sites, beside those that the instance was read with. */
    limits: { type: LIMITS },
  },
);

/** Given to `readInstance`, these stay with the instance. */
const CAPACITY = group(
  {
    takenBy: [...without(COMPUTERS, "center"), ...MODELS, "verify", "readInstance()"],
    heading: "Capacities:",
    changesAnswer: true,
  },
  {
    capacitated: { type: SWITCH, help: "respect the capacities in the input" },
    /** One capacity for every site; a list, in which `null` is no limit; or for reading, the path of a file of them. */
    capacities: { type: CAPACITIES, help: "capacities, in place of the file's own" },
    singleSource: { type: SWITCH, help: "with capacities: serve each client from one site alone" },
  },
);

const SERVICE = group(
  { takenBy: [...without(COMPUTERS, "cover", "center"), ...MODELS], changesAnswer: true },
  {
    demandScale: {
      type: AMOUNT,
      takenBy: [...COMPUTERS, ...MODELS],
      help: "multiply every demand, and so every serving cost",
    },
    /** Forbids pairs that are farther apart. A distance is tested after `round`, and before anything multiplies it. */
    maxDistance: {
      type: AMOUNT,
      help: "forbid pairs whose distance, after --round, is greater than this",
    },
    unservedCost: { type: AMOUNT, help: "let clients go unserved, at this cost for each unit of demand" },
  },
);

const TREE_FILES = group(
  { takenBy: [...TREES, "evaluate", "evaluate()"], changesAnswer: true, isExclusive: true },
  {
    proof: {
      type: PATH,
      takenBy: [...QUESTIONS, ...CALLS],
      help: "write a proof of the tree, which verify can check; gzipped if it ends in .gz",
    },
    checkpoint: { type: PATH, help: "save the tree in this file, and go on from it if it exists" },
    checkpointEvery: {
      type: numeric("seconds, from 0", (value) => value >= 0 && value < Infinity, "seconds"),
      help: "the time between checkpoints (default: 60)",
    },
  },
);

const RESULTS = group(
  { takenBy: ["bound()", "solve()"], heading: "Output:" },
  {
    /** An earlier result of the same shape to begin from, whatever its costs and fixings were. */
    start: { type: ofType<WarmStart>("object", "an earlier result") },
    /** On a stack, it adds the certificates to the columns. A record of the library always holds its certificate. */
    certificate: { type: SWITCH, takenBy: COMPUTERS, help: "add z, x, the order and the assignment to each record" },
  },
);

const WATCHING = group(
  { takenBy: ["bound()", ...CALLS] },
  {
    /** Aborting it ends the work early, with the best result so far. */
    signal: { type: ofType("object", "an AbortSignal"), takenBy: ["bound()", ...CALLS, "readInstance()"] },
    /** Called about ten times a second with a `ProgressReport`. */
    onProgress: { type: ofType("function", "a function") },
    /** With `false`, results come as they finish, and not in the order of the inputs. */
    ordered: { type: SWITCH, takenBy: ["boundMany()"] },
  },
);

const OUTPUTS = group(
  { takenBy: [...RUNS, "profile"], heading: "Output:" },
  {
    format: {
      type: oneOf(["table", "json", "csv"]),
      help: "how records are written (default: the format of the output's extension, or else table)",
    },
    output: { type: PATH, short: "-o", help: "write each record to this file as soon as it is finished" },
    resume: {
      type: SWITCH,
      takenBy: without(RUNS, "compare", "sensitivity"),
      help: "go on with an output that was begun",
    },
    force: { type: SWITCH, takenBy: [...RUNS, "profile", "convert"], help: "overwrite an existing output" },
    html: { type: PATH, help: "also write a report" },
    title: {
      type: ofType<string>("string", "text", "text"),
      takenBy: RUNS,
      help: "the title of the report and the workbook",
    },
    currency: {
      type: ofType<string>("string", "text", "text"),
      takenBy: RUNS,
      help: "the unit of the costs in the report and the workbook, such as EUR",
    },
    reference: {
      type: PATH,
      takenBy: ["bound", ...QUESTIONS, "profile"],
      help: "a table of known optima, to measure each result against",
    },
    assignment: {
      type: PATH,
      takenBy: ["bound", ...QUESTIONS, "compare"],
      help: "write who is served from where: .csv, .geojson, .xlsx or .opt",
    },
  },
);

const MACHINES = group(
  { takenBy: CLUSTER, heading: "Machines:" },
  {
    /** The bytes that the instances of a batch may take at one time. The default is half the machine's memory. */
    memory: {
      type: wholeNumber(1),
      takenBy: [...RUNS, "createEngine()"],
      help: "megabytes for the instances in hand at one time (default: half the machine's)",
    },
    redis: { type: ofType<string>("string", "text", "url"), help: "run on the cluster of this Redis" },
    queue: { type: TEXT, help: "keeps clusters apart that share a Redis (default: dualoc)" },
    threads: {
      type: wholeNumber(1, 1024),
      takenBy: [...CLUSTER, "profile", "serve"],
      help: "threads to use (default: the cores available)",
    },
    /** Told what a cluster waits for, of threads that cannot start, and of what has no effect or is lost. By default that goes to standard error. */
    onNotice: {
      type: ofType<(message: string) => void>("function", "a function"),
      takenBy: ["createEngine()", "startWorker()", "writeInstance()"],
    },
  },
);

const QUESTION = {
  ...TIMING,
  ...ASCENTS,
  ...LP,
  ...TREE,
  ...COVERING,
  ...FIXINGS,
  ...READING,
  ...COUNTS,
  ...LIMITING,
  ...SERVICE,
  ...CAPACITY,
  ...TREE_FILES,
};

/** In the order in which a record lists them. */
export const OPTIONS = { ...QUESTION, ...RESULTS, ...WATCHING, ...OUTPUTS, ...MACHINES };
export type OptionKey = keyof typeof OPTIONS;

type ValuesOf<Rows> = { [Key in keyof Rows]?: Rows[Key] extends { type: OptionType<infer Value> } ? Value : never };

export type CountOptions = ValuesOf<typeof COUNTS>;
/** What changes the question, beside the fixings. */
export type Scenario = ValuesOf<typeof COUNTS & Pick<typeof LIMITING, "limits"> & typeof SERVICE & typeof CAPACITY>;
/** A scenario, with what a command adds to it. */
export type Question = Scenario & ValuesOf<typeof COVERING> & { method?: string };
export type FixingOptions = ValuesOf<typeof FIXINGS>;
type CommonOptions = Scenario & FixingOptions & Pick<Question, "within"> & ValuesOf<typeof TIMING & typeof RESULTS>;
/** The options of `bound`. */
export type BoundOptions = CommonOptions & ValuesOf<typeof ASCENTS & typeof LP & Pick<typeof TREE, "cutoff">>;
/** Options of `bound` that leave it the method `lp`, whose result has both `z` and `x`. */
export type WithLp<Options> = Options & { method?: "lp"; order?: undefined; orderings?: undefined; search?: undefined };
/** The options of `solve`. */
export type SolveOptions = CommonOptions & ValuesOf<typeof TREE & typeof TREE_FILES>;
/** The options of `cover`. It needs `within`. */
export type CoverOptions = Omit<SolveOptions, "minOpen" | "maxOpen" | "maxDistance" | "unservedCost" | "start"> &
  ValuesOf<typeof COVERING> & { within: number };
/** The options of `center`. It needs `openCount`, unless the instance states a count. */
export type CenterOptions = Pick<
  SolveOptions,
  "openCount" | "open" | "closed" | "within" | "demandScale" | "gap" | "seed" | "timeLimit" | "proof"
>;
/** The options of `evaluate`. */
export type EvaluateOptions = Omit<SolveOptions, keyof typeof COUNTS | keyof typeof TREE | "start">;
/** The options of `readInstance`, which say how a file is to be understood. */
export type ReadOptions = ValuesOf<typeof READING & typeof COUNTS & Pick<typeof LIMITING, "limit"> & typeof CAPACITY>;
export type AnyOptions = BoundOptions & SolveOptions & ReadOptions & ValuesOf<typeof COVERING>;
export type OutputOptions = ValuesOf<typeof OUTPUTS>;
/** The options of `createEngine`. */
export type EngineOptions = ValuesOf<typeof MACHINES>;

type AsRecorded<Value> = Value extends Selection ? (number | string)[] : Value extends object ? number[] : Value;
type ListKey = "order" | "open" | "closed" | "startPlan" | "openingCosts" | "capacities";

/** The options that affect a result, checked and with their defaults filled in. Records carry them. */
export type Settings = Omit<ValuesOf<typeof QUESTION>, ListKey | "method" | "maxCells" | "noUpperBound"> & {
  [Key in ListKey]?: AsRecorded<AnyOptions[Key]>;
} & { method: Method | QuestionName; seed: number; upperBound: boolean };

/** Options that rule no plan out. With them, `solve` has a plan unless the instance itself has none. */
export type Unrestricted<Options> = Options & {
  [Name in "closed" | "maxDistance" | "openCount" | "maxOpen" | "limits" | keyof typeof CAPACITY]?: undefined;
};

/** Those of a scenario that no instance keeps. */
export const PASSING_OPTIONS = [...Object.keys({ ...COUNTS, ...SERVICE }), "limits"] as (keyof Scenario)[];
export const SCENARIO_OPTIONS = [...PASSING_OPTIONS, ...Object.keys(CAPACITY)] as (keyof Scenario)[];
export const TREE_FILE_OPTIONS = Object.keys(TREE_FILES) as (keyof typeof TREE_FILES)[];
