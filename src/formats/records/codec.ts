import { unicodeEscape } from "../../model/errors.js";
import type { InstanceData, Labels } from "../../model/instance.js";
import type { Settings } from "../../model/options.js";
import { asResult, type Result } from "../../model/result.js";

/** What resuming, the summary and a report need of a record. */
export type Outline = Pick<
  Result,
  "instance" | "status" | "stoppedBy" | "bound" | "upperBound" | "gap" | "fingerprint" | "options" | "seconds"
> &
  Partial<Omit<Result, "error">>;

/** A record from CSV lacks its lists of facilities and clients until it is `completed` by its instance. */
export type StoredRecord = Result & { completed?(instance: InstanceData, settings?: Settings): Result };

/** Of the few records of a curve, all is kept. */
export function outlineOf(record: Outline, isWhole = false): Outline {
  const { instance, status, stoppedBy, bound, upperBound, gap, fingerprint, options, seconds } = record;
  const { reference, boundToReference, planToReference } = record;
  if (isWhole) return record;
  const outline = { instance, status, stoppedBy, bound, upperBound, gap, fingerprint, options, seconds };
  return reference === undefined ? outline : { ...outline, reference, boundToReference, planToReference };
}

/** A way to write records one after another and, for the formats that can be resumed, to read them back. */
export interface Codec {
  header(first: readonly Result[]): string;
  /** Ends with a line feed. `labels` are needed where the format gives names. */
  write(result: Result, labels?: Labels): string;
  read?(text: string, where: string): StoredRecord;
  /** Whether a line feed between double quotes belongs to the record. */
  quotesLines?: boolean;
}

export const JSON_CODEC: Codec = {
  header: () => "",
  // JSON leaves the C1 controls bare, and some terminals obey them.
  write: (result) => `${JSON.stringify(result).replace(/[\x7f-\x9f\u2028\u2029]/g, unicodeEscape)}\n`,
  read: (text, where) => asResult(JSON.parse(text), where),
};
