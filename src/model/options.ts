export const METHODS = ["weak", "dualoc", "erlenkotter", "lp"] as const;
export type Method = (typeof METHODS)[number];

export const ORDER_RULES = ["natural", "reverse", "regret", "index", "cheapest", "costliest", "random"] as const;
export type OrderRule = (typeof ORDER_RULES)[number];

export const SEARCHES = ["guided", "random"] as const;
export type SearchKind = (typeof SEARCHES)[number];

export const INPUT_FORMATS = [
  "orlib",
  "simple",
  "json",
  "jsonl",
  "npy",
  "csv",
  "tsv",
  "xlsx",
  "matrix",
  "pairs",
  "points",
  "holmberg",
  "tsplib",
  "pmedian",
] as const;
export type InputFormat = (typeof INPUT_FORMATS)[number];

export const ROUNDINGS = ["none", "down", "nearest", "up"] as const;
export type Rounding = (typeof ROUNDINGS)[number];

export const COLUMN_ROLES = [
  "name",
  "client",
  "facility",
  "cost",
  "demand",
  "opening-cost",
  "x",
  "y",
  "latitude",
  "longitude",
] as const;
export type ColumnRole = (typeof COLUMN_ROLES)[number];

/** Which column is which: `"client=Town,cost=km"`, or the same as an object. A number from 1 counts columns. */
export type ColumnChoice = string | Partial<Record<ColumnRole | "openingCost", string | number>>;

export const DEFAULT_MAX_CELLS = 250_000_000;
/** The most clients, and the most facilities, of places or pairs. */
export const MAX_PLACES = 5_000_000;
export const MAX_PAIRS = 50_000_000;

/** Facilities or clients: a number is a position from 0, a string is a name. */
export type Selection = readonly (number | string)[] | Int32Array | Uint32Array;

/** An earlier result to begin from. Its costs and fixings may differ; its shape may not. */
export interface WarmStart {
  z?: ArrayLike<number>;
  x?: ArrayLike<number>;
  order?: readonly number[];
}

/** Any of these overrules a count that the file states. With a count, a file without opening costs has them at 0. */
export interface CountOptions {
  /** Open exactly this many facilities. */
  openCount?: number;
  minOpen?: number;
  maxOpen?: number;
}

/** What changes the question, beside the fixings. */
export interface Scenario extends CountOptions {
  /** Forbid a pair whose distance, before demand and rate, is above this. */
  maxDistance?: number;
  /** A client may go unserved, at this cost for each unit of its demand. */
  unservedCost?: number;
}

export interface ReadOptions extends CountOptions {
  /** One cost for every facility, a cost for each, or the path of a file of them. Replaces the instance's own. */
  openingCosts?: number | string | ArrayLike<number>;
  /** Told from the content unless given. */
  inputFormat?: InputFormat;
  /** Refuse a matrix of more cells, or places or pairs that need as much memory. Default 250 million. */
  maxCells?: number;
  /** Multiplies the distances of a list of points or pairs. Default 1. */
  costPerDistance?: number;
  /** Of each distance, before demand and rate. Default `none`, or what the file says. */
  round?: Rounding;
  /** The decimal mark of a table whose numbers do not show it. */
  decimal?: "point" | "comma";
  /** The encoding of a text that is not Unicode. Default Windows-1252. */
  encoding?: string;
  /** The sheet of a workbook, by name. */
  sheet?: string;
  columns?: ColumnChoice;
  /** Which way round a matrix is. */
  rows?: "clients" | "facilities";
  /** The path of the candidate sites, with their places or opening costs. The input is then the clients. */
  facilities?: string;
  /** The sheet that holds them; without `facilities`, in the input's own workbook. */
  facilitiesSheet?: string;
  facilityColumns?: ColumnChoice;
  /** The path of demands by name. */
  demands?: string;
  /** @internal The bytes of those of these files that could be read only once, by path. */
  piped?: Record<string, Uint8Array>;
}

export interface CommonOptions extends Scenario {
  /** Seconds for each instance, counted once it is read. */
  timeLimit?: number;
  seed?: number;
  open?: Selection;
  closed?: Selection;
  start?: WarmStart;
  /** Has no effect in the library, whose results always hold their certificate. */
  certificate?: boolean;
}

export interface BoundOptions extends CommonOptions {
  /** Default `lp`; or `dualoc` when `order`, `orderings` or `search` is given. */
  method?: Method;
  order?: OrderRule | Selection;
  orderings?: number;
  search?: SearchKind;
  /** `lp`: the relative distance to the LP optimum to prove. Default 1e-6. */
  tolerance?: number;
  /** `lp`: the work limit. */
  maxSweeps?: number;
  /** `false` skips the plan, as does `noUpperBound: true`. */
  upperBound?: boolean;
  noUpperBound?: boolean;
}

export interface SolveOptions extends CommonOptions {
  /** Stop once the plan is proved within this relative gap. Default 0. */
  gap?: number;
  /** Write the tree's proof to this file, gzipped if its name ends in `.gz`. */
  proof?: string;
  /** Keep the tree's state in this file, and go on from it if it exists. */
  checkpoint?: string;
  /** Seconds between checkpoints. Default 60. */
  checkpointEvery?: number;
}

/** The options that affect a result, checked and with their defaults filled in. Records carry them. */
export interface Settings
  extends Scenario,
    Pick<SolveOptions, (typeof TREE_FILE_OPTIONS)[number]>,
    Omit<ReadOptions, "maxCells" | "openingCosts"> {
  method: Method | "solve";
  seed: number;
  upperBound: boolean;
  order?: OrderRule | (number | string)[];
  /** Absent from a search that runs until its time is up. */
  orderings?: number;
  search?: SearchKind;
  tolerance?: number;
  maxSweeps?: number;
  gap?: number;
  timeLimit?: number;
  open?: (number | string)[];
  closed?: (number | string)[];
  openingCosts?: number | string | number[];
}

/** The files that are read beside an instance's own. */
export function sideFilesOf({ openingCosts, facilities, demands }: ReadOptions): string[] {
  return [openingCosts, facilities, demands].filter((path) => typeof path === "string");
}

export const SCENARIO_OPTIONS = ["openCount", "minOpen", "maxOpen", "maxDistance", "unservedCost"] as const;

export const TREE_FILE_OPTIONS = ["proof", "checkpoint", "checkpointEvery"] as const;

export function hasTreeFiles({ proof, checkpoint }: Settings): boolean {
  return (proof ?? checkpoint) !== undefined;
}
