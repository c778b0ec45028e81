/** Stable names for what went wrong. Programs may switch on them. */
export type ErrorCode =
  | "INVALID_INSTANCE"
  | "INVALID_OPTION"
  | "UNKNOWN_NAME"
  | "INFEASIBLE"
  | "BAD_INPUT"
  | "LIMIT_EXCEEDED"
  | "READ_FAILED"
  | "WRITE_FAILED"
  | "INTERRUPTED"
  | "WORKER_DIED"
  | "ENGINE_CLOSED"
  | "CLUSTER_FAILED"
  | "MISSING_DEPENDENCY"
  | "INTERNAL";

/** An error as records, threads and cluster jobs carry it. */
export interface ErrorInfo {
  code: ErrorCode;
  message: string;
}

/** The one error class that dualoc throws. Its `code` says what went wrong, and its `message` is for people. */
export class DualocError extends Error {
  override readonly name = "DualocError";

  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function errorInfo(error: unknown): ErrorInfo {
  return { code: error instanceof DualocError ? error.code : "INTERNAL", message: messageOf(error) };
}

/** A user's value, shortened and quoted for a message. */
export function quote(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 57)}...` : value);
  if (Array.isArray(value)) return "an array";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

/** "1 client", "2 clients". */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

/** One UTF-16 unit as JSON would escape it. */
export function unicodeEscape(sign: string): string {
  return `\\u${sign.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

export const invalidOption = (message: string): DualocError => new DualocError("INVALID_OPTION", message);
export const writeFailed = (message: string): DualocError => new DualocError("WRITE_FAILED", message);
export const clusterFailed = (message: string): DualocError => new DualocError("CLUSTER_FAILED", message);

export const badInput = (message: string): DualocError => new DualocError("BAD_INPUT", message);
export const limitExceeded = (message: string): DualocError => new DualocError("LIMIT_EXCEEDED", message);

export function interruption(path: string): DualocError {
  return new DualocError("INTERRUPTED", `${path}: interrupted while reading`);
}

export function someNames(names: readonly string[], most = 5): string {
  const more = names.length > most ? ` and ${names.length - most} more` : "";
  return names.slice(0, most).map(quote).join(", ") + more;
}
