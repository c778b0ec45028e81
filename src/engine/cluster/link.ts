// The connection to Redis, and the only place that loads the two optional packages.

import { isIP } from "node:net";
import type * as BullMq from "bullmq";
import type { Redis, RedisOptions } from "ioredis";
import { clusterFailed, DualocError, invalidOption, messageOf } from "../../model/errors.js";
import { type ClusterOptions, printNotice } from "../options.js";
import { importInstalled, packageVersion } from "../package.js";

/** Longer waits forgive a slow network, and report a dead one later. The last is between repeats of one complaint. */
const CONNECT_MS = 5000;
const RECONNECT_MS = 500;
const QUIET_MS = 60_000;

/** Whether Redis itself said no, for a reason that waiting does not fix. */
export function isRefusal(error: unknown): boolean {
  return (
    (error as Error | undefined)?.name === "ReplyError" &&
    !/\b(LOADING|BUSY|TRYAGAIN|MASTERDOWN|UNBLOCKED)\b/.test(messageOf(error))
  );
}

export function clusterFailure(message: string): DualocError {
  return clusterFailed(message);
}

async function loadPackages(): Promise<[typeof BullMq, { Redis: typeof Redis }]> {
  try {
    return await Promise.all([
      importInstalled<typeof BullMq>("bullmq"),
      importInstalled<{ Redis: typeof Redis }>("ioredis"),
    ]);
  } catch (error) {
    if (!String((error as NodeJS.ErrnoException).code).endsWith("MODULE_NOT_FOUND")) throw error;
    throw new DualocError(
      "MISSING_DEPENDENCY",
      "a cluster needs two optional packages; install them beside dualoc with: npm install bullmq ioredis",
    );
  }
}

function parseUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.hostname && ["redis:", "rediss:"].includes(url.protocol) && /^\/?\d*$/.test(url.pathname) && !url.hash)
    return url;
  // The text is not repeated, since it may hold a password.
  throw invalidOption(
    "redis: expected a URL like redis://:password@host:6379 or rediss://…, with signs in the password percent-encoded",
  );
}

/** Resolves with `work`, or with undefined after `ms`. While Redis is away, its commands simply wait. */
export async function within<Value>(ms: number, work: Promise<Value>): Promise<Value | undefined> {
  let timer: NodeJS.Timeout | undefined;
  try {
    return await Promise.race([
      work,
      new Promise<undefined>((resolve) => {
        timer = setTimeout(() => resolve(undefined), ms);
      }),
    ]);
  } finally {
    clearTimeout(timer);
  }
}

export class Link {
  redis!: Redis;
  bull!: typeof BullMq;
  /** The URL without its credentials. */
  readonly address: string;
  /** What every key of this cluster begins with. */
  readonly prefix: string;
  readonly version = packageVersion();
  /** Each version has a queue of its own, so that no worker takes a job that it might compute differently. */
  readonly queueName = `v${this.version}`;
  private readonly url: URL;
  private readonly connections: Redis[] = [];
  private readonly onNotice: (message: string) => void;
  private readonly quietUntil = new Map<string, number>();
  private closed = false;

  constructor({ redis, queue = "dualoc", onNotice }: ClusterOptions) {
    if (!/^[\w.-]+$/.test(queue)) throw invalidOption("queue: expected a name of letters, digits, dots and dashes");
    this.url = parseUrl(redis);
    this.address = `${this.url.protocol}//${this.url.host}${this.url.pathname}`;
    this.prefix = queue;
    this.onNotice = onNotice ?? printNotice;
  }

  /** Fails fast if Redis cannot be reached now. Once connected, it reconnects for as long as it takes. */
  async connect(): Promise<this> {
    const [bull, { Redis }] = await loadPackages();
    const { connections, url } = this;
    /** BullMQ makes further connections by duplicating ours; all must end together. */
    class TrackedRedis extends Redis {
      constructor(options: Omit<RedisOptions, "replyMapping">) {
        super(url.href, options);
        // A lost connection is told once, by `watchConnection`, and a refused command rejects its own promise.
        connections.push(this.on("error", () => {}));
      }

      override duplicate(override?: object): never {
        return new TrackedRedis({ ...this.options, ...override } as RedisOptions) as never;
      }
    }
    let hasConnected = false;
    const retryStrategy = (): number | null => (hasConnected && !this.closed ? RECONNECT_MS : null);
    this.bull = bull;
    this.redis = new TrackedRedis({
      lazyConnect: true,
      maxRetriesPerRequest: null,
      connectTimeout: CONNECT_MS,
      // Else a connection that never opened would keep the process alive for two more seconds.
      disconnectTimeout: 100,
      retryStrategy,
      // A proxy in front of many hosts tells them apart by this name. An address is not allowed as one.
      ...(url.protocol === "rediss:" && !isIP(url.hostname.replace(/^\[|\]$/g, ""))
        ? { tls: { servername: url.hostname } }
        : {}),
    });
    let cause: unknown;
    this.redis.once("error", (error) => {
      cause = error;
    });
    const answer = await within(
      CONNECT_MS + 500,
      this.redis.connect().then(() => this.redis.ping()),
    ).catch((error) => {
      cause ??= error;
    });
    if (answer === undefined || cause !== undefined) {
      this.close();
      throw clusterFailure(`cannot reach Redis at ${this.address}: ${this.explain(cause ?? "it does not answer")}`);
    }
    hasConnected = true;
    this.watchConnection();
    return this;
  }

  /** What BullMQ's classes take. */
  get queueOptions(): { connection: Redis; prefix: string } {
    return { connection: this.redis, prefix: this.prefix };
  }

  notice(message: string): void {
    if (!this.closed) this.onNotice(message);
  }

  /**
   * For errors that nobody waits on. What Redis refuses is told, but not over and over. The rest comes from a lost
   * connection or a restart, which `watchConnection` tells and which pass by themselves.
   */
  readonly report = (error: unknown): void => {
    const text = `Redis at ${this.address} failed: ${this.explain(error)}`;
    if (!isRefusal(error) || Date.now() < (this.quietUntil.get(text) ?? 0)) return;
    this.quietUntil.set(text, Date.now() + QUIET_MS);
    this.notice(text);
  };

  explain(error: unknown): string {
    const message = messageOf(error) || String((error as NodeJS.ErrnoException).code);
    if (/\bOOM\b/.test(message)) return "it is out of memory (maxmemory); free some or raise the limit";
    if (/^(WRONGPASS|NOAUTH)/.test(message)) return "it refuses the password, or wants one (authentication failed)";
    const secret = this.redis.options.password;
    return secret ? message.replaceAll(secret, "***") : message;
  }

  close(): void {
    this.closed = true;
    for (const connection of this.connections) connection.disconnect();
  }

  private watchConnection(): void {
    let isLost = false;
    this.redis.on("reconnecting", () => {
      if (!isLost) this.notice(`lost Redis at ${this.address}; waiting for it to come back`);
      isLost = true;
    });
    this.redis.on("ready", () => {
      if (isLost) this.notice(`Redis at ${this.address} is back`);
      isLost = false;
    });
  }
}
