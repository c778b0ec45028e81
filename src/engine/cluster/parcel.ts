// An instance in Redis: binary chunks, because JSON has no Infinity and one Redis string ends at 512 MB.
import { createHash } from "node:crypto";
import type { Redis } from "ioredis";
import { DualocError } from "../../model/errors.js";
import { assembleInstance, type Instance, type InstanceData } from "../../model/instance.js";
import { KEY_SECONDS } from "./protocol.js";

const CHUNK_BYTES = 4 * 2 ** 20;

export interface Parcel {
  hash: string;
  /** The shape and names as JSON, then the opening costs and the matrix. */
  chunks: Buffer[];
}

function* chunksOf({ buffer, byteOffset, byteLength }: Float64Array): Generator<Buffer> {
  for (let at = 0; at < byteLength; at += CHUNK_BYTES)
    yield Buffer.from(buffer, byteOffset + at, Math.min(CHUNK_BYTES, byteLength - at));
}

function hashOf(chunks: readonly Buffer[]): string {
  return chunks.reduce((hash, chunk) => hash.update(chunk), createHash("sha256")).digest("hex");
}

/** The chunks are views of the instance, not copies. */
export function pack({ facilities, clients, facilityNames, clientNames, openingCosts, costs }: InstanceData): Parcel {
  const header = Buffer.from(JSON.stringify({ facilities, clients, facilityNames, clientNames }));
  const chunks = [header, ...chunksOf(openingCosts), ...chunksOf(costs)];
  return { hash: hashOf(chunks), chunks };
}

export function chunkKeys(key: string, count: number): string[] {
  return Array.from({ length: count }, (_, chunk) => `${key}:${chunk}`);
}

export async function upload(redis: Redis, key: string, { chunks }: Parcel): Promise<void> {
  for (const [i, chunkKey] of chunkKeys(key, chunks.length).entries())
    await redis.set(chunkKey, chunks[i], "EX", KEY_SECONDS);
}

/** Undefined if a chunk is gone. Throws if what is there is not the instance of that hash. */
export async function download(
  redis: Redis,
  key: string,
  hash: string,
  maxCells: number,
): Promise<Instance | undefined> {
  const header = await redis.getBuffer(`${key}:0`);
  if (header === null) return undefined;
  const { facilities, clients, facilityNames, clientNames } = JSON.parse(header.toString());
  if (
    !(
      Number.isInteger(facilities) &&
      Number.isInteger(clients) &&
      facilities > 0 &&
      clients > 0 &&
      facilities * clients <= maxCells
    )
  ) {
    throw new DualocError(
      "LIMIT_EXCEEDED",
      `${facilities} × ${clients} cells are over this worker's limit of ${maxCells}; raise it with --max-cells`,
    );
  }
  const openingCosts = new Float64Array(facilities);
  const costs = new Float64Array(facilities * clients);
  const chunks = [header, ...chunksOf(openingCosts), ...chunksOf(costs)];
  for (let i = 1; i < chunks.length; i++) {
    const chunk = await redis.getBuffer(`${key}:${i}`);
    if (chunk === null) return undefined;
    chunk.copy(chunks[i]);
  }
  if (hashOf(chunks) !== hash) throw new DualocError("BAD_INPUT", "the instance in Redis does not match its hash");
  return assembleInstance(openingCosts, costs, { facilityNames, clientNames });
}
