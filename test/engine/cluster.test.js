import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { Queue } from "bullmq";
import { bound, createEngine, createInstance, generate, solve, verify, writeInstance } from "dualoc";
import { Redis } from "ioredis";
import { afterAll, beforeAll, expect, test } from "vitest";
import { describeIf, EXAMPLE, readRecords, temporaryFolder, timeless, wholeLines } from "../support/context.js";
import { dualoc, isInstalled, ROOT, startDualoc, until } from "../support/processes.js";
import { freePort, hasRedis, RedisServer, startWorkerProcess } from "../support/redis.js";

const folder = temporaryFolder();
const manifest = JSON.parse(readFileSync(`${ROOT}package.json`));

test("an unreachable Redis gets a clear message, without the password", async () => {
  const port = await freePort();
  for (const args of [["bound", EXAMPLE], ["worker"]]) {
    const { code, stderr } = await dualoc(args, { env: { DUALOC_REDIS_URL: `redis://:secret@127.0.0.1:${port}` } });
    expect([code, stderr]).toEqual([
      1,
      expect.stringMatching(`^dualoc: error: cannot reach Redis at redis://127.0.0.1:${port}: .*ECONNREFUSED.*\n$`),
    ]);
  }
});

describeIf(hasRedis, "redis-server")("a cluster of two workers", () => {
  const SET = folder.path("set");
  const BATCH = ["bound", SET, "--method", "dualoc", "--orderings", 3000, "--certificate"];
  let server;
  let redis;
  let workers;
  let local;

  const ourKeys = async () => (await redis.keys("dualoc:*")).filter((key) => /:(instance|answer|submitter):/.test(key));
  const submit = (name, ...args) =>
    startDualoc([...BATCH, "--redis", server.url, "--output", folder.path(name), ...args]);
  const untilRecords = (name, count) => until(() => wholeLines(folder.path(name)).length >= count);
  const expectLocalRecords = async (name, run) => {
    expect((await run.ended).code, run.stderr).toBe(0);
    expect(readRecords(folder.path(name)).map(timeless)).toEqual(local);
  };

  beforeAll(async () => {
    server = await RedisServer.start(folder.root);
    redis = new Redis(server.url, { maxRetriesPerRequest: null }).on("error", () => {});
    workers = await Promise.all([1, 2].map(() => startWorkerProcess(server.url)));
    await dualoc([
      "generate",
      "koerkel-ghosh",
      "--facilities",
      150,
      "--clients",
      150,
      "--class",
      "b",
      "--count",
      60,
      "--output",
      SET,
    ]);
    local = (await dualoc([...BATCH, "--format", "json"])).records.map(timeless);
  });

  afterAll(async () => {
    redis.disconnect();
    await Promise.all([...workers.map((worker) => worker.kill()), server.stop()]);
  });

  test("gives a local run's records to the last bit, and leaves no key behind", async () => {
    await expectLocalRecords("plain.jsonl", submit("plain.jsonl"));
    expect(await ourKeys()).toEqual([]);
  });

  test("share one tree, which outlasts a killed worker and a killed submitter, with its proof", async () => {
    const instance = generate("koerkel-ghosh", { facilities: 210, clients: 210, class: "b" });
    const [path, checkpoint, proof] = ["tree.txt", "tree.ckpt", "tree.jsonl"].map(folder.path);
    await writeInstance(path, instance);
    const args = [
      "solve",
      path,
      "--redis",
      server.url,
      "--checkpoint",
      checkpoint,
      "--checkpoint-every",
      0.1,
      "--proof",
      proof,
      "--format",
      "json",
    ];
    const active = async () => redis.llen((await redis.keys("dualoc:*:active"))[0] ?? "none");
    const first = startDualoc(args);
    await until(async () => wholeLines(checkpoint).length > 6 && (await active()) === 2);
    await first.kill();
    const second = startDualoc(args);
    const written = wholeLines(proof).length;
    await until(async () => wholeLines(proof).length > written && (await active()) === 2);
    await workers[0].kill();
    workers[0] = await startWorkerProcess(server.url);
    const [record] = (await second.ended).records;
    expect([record.status, record.upperBound]).toEqual(["optimal", solve(instance).upperBound]);
    expect(verify(instance, record, { proof })).toMatchObject({ ok: true, unproved: [] });
  });

  test.each([[], ["--single-source"]].map((flags) => [flags]))("take capacities %o, and prove them", async (flags) => {
    const [path, proof, output] = ["held.json", "held.jsonl", "held-record.json"].map(folder.path);
    await dualoc(["generate", "cornuejols", "--facilities", 30, "--clients", 70, "-o", path, "--force"]);
    const alone = JSON.parse((await dualoc(["solve", path, ...flags, "--format", "json"])).stdout);
    await dualoc(["solve", path, ...flags, "--redis", server.url, "--proof", proof, "-o", output, "--force"]);
    expect(readRecords(output)).toMatchObject([{ status: "optimal", upperBound: expect.closeTo(alone.upperBound, 4) }]);
    expect((await dualoc(["verify", output, "--proof", proof])).stdout).toContain("the plan is optimal");
  });

  test("take a scenario, with the distances and demands that it needs", async () => {
    const args = [
      "solve",
      `${ROOT}examples/towns.csv`,
      `${ROOT}examples/towns.csv`,
      "-p",
      2,
      "--max-distance",
      60,
      "--unserved-cost",
      90,
      "--format",
      "json",
    ];
    const [here, there] = await Promise.all([dualoc(args), dualoc([...args, "--redis", server.url])]);
    expect(here.records[0].unserved).not.toEqual([]);
    expect(there.records.map(timeless)).toEqual(here.records.map(timeless));
  });

  test("keep to limits, and prove it", async () => {
    const [proof, output] = [folder.path("limits.proof.jsonl"), folder.path("limits.json")];
    const args = ["solve", `${ROOT}examples/towns.csv`, "--limit", "sum=opening cost,max=2900"];
    const [here] = (await dualoc([...args, "--format", "json"])).records;
    await dualoc([...args, "--redis", server.url, "--proof", proof, "-o", output]);
    expect(readRecords(output)[0]).toMatchObject({ status: "optimal", open: here.open, limits: here.limits });
    expect((await dualoc(["verify", output, "--proof", proof])).stdout).toMatch(/optimal.*within 1 limit/);
  });

  test("serves the library: forbidden pairs, names, chunks, warm starts, solve and faults", async () => {
    const engine = createEngine({ redis: server.url });
    const named = createInstance({
      name: "n",
      openingCosts: [0.1, 2],
      connectionCosts: [
        [null, 1],
        [2, 9],
      ],
      facilityNames: ["a", "b"],
    });
    const large = generate("euclidean", { facilities: 700, clients: 900 });
    for (const [instance, options] of [
      [named, { open: ["a"] }],
      [named, { closed: ["b"] }],
      [generate("places", { facilities: 600, clients: 700 }), { tolerance: 1e-3 }],
      [
        createInstance({
          openingCosts: Array(600).fill(3),
          pairs: Array.from({ length: 1800 }, (_, i) => [i >> 1, (7 * i) % 600, i % 5]),
        }),
        {},
      ],
      [large, { start: bound(large, { tolerance: 0.01 }) }],
    ]) {
      expect(timeless(await engine.bound(instance, options))).toEqual(timeless(bound(instance, options)));
    }
    const hard = generate("koerkel-ghosh", { facilities: 80, clients: 80, class: "b" });
    expect(await engine.solve(hard)).toMatchObject({ status: "optimal", upperBound: solve(hard).upperBound });
    await expect(engine.bound(named, { open: ["c"] })).rejects.toMatchObject({ code: "UNKNOWN_NAME" });
    await engine.close();
  });

  test("spreads a long search over several jobs, which carry no costs", async () => {
    const engine = createEngine({ redis: server.url });
    const instance = generate("euclidean", { facilities: 200, clients: 200 });
    const options = { method: "dualoc", orderings: 200_000 };
    const running = engine.bound(instance, options);
    const queue = new Queue(`v${manifest.version}`, { connection: redis, prefix: "dualoc" });
    let jobs = [];
    await until(async () => {
      jobs = (await queue.getJobs(["active", "waiting"])).filter(Boolean);
      return jobs.length > 2;
    });
    expect(new Set(jobs.map(({ data }) => data.hash)).size).toBe(1);
    expect(JSON.stringify(jobs[0].data).length).toBeLessThan(500);
    expect(timeless(await running)).toEqual(timeless(bound(instance, options)));
    expect(await engine.bound(instance, { search: "guided", timeLimit: 0.5 })).toMatchObject({ status: "done" });
    await Promise.all([engine.close(), queue.close()]);
  });

  test("returns the best so far on an abort", async () => {
    const engine = createEngine({ redis: server.url });
    const instance = generate("uniform", { facilities: 50, clients: 50 });
    const result = await engine.bound(instance, {
      method: "dualoc",
      orderings: 1e12,
      signal: AbortSignal.timeout(2000),
    });
    expect(result).toMatchObject({ status: "stopped", stoppedBy: "interrupt", bound: expect.any(Number) });
    await engine.close();
  });

  test.each(["SIGKILL", "SIGTERM"])("loses nothing when a worker gets %s mid-job", async (signal) => {
    const run = submit(`${signal}.jsonl`);
    await untilRecords(`${signal}.jsonl`, 10);
    await workers.pop().kill(signal);
    workers.push(await startWorkerProcess(server.url));
    await expectLocalRecords(`${signal}.jsonl`, run);
  });

  test("loses nothing when the submitter is killed and resumed, and its keys expire", async () => {
    const run = submit("resumed.jsonl");
    await untilRecords("resumed.jsonl", 10);
    await run.kill();
    const lives = await Promise.all((await ourKeys()).map((key) => redis.ttl(key)));
    expect(lives.length > 0 && lives.every((seconds) => seconds > 0)).toBe(true);
    await expectLocalRecords("resumed.jsonl", submit("resumed.jsonl", "--resume"));
  });

  test("loses nothing when Redis is killed and restarted from its append-only file", async () => {
    const run = submit("restarted.jsonl");
    await untilRecords("restarted.jsonl", 10);
    await server.stop();
    await until(() => run.stderr.includes("lost Redis"));
    await server.resume();
    await expectLocalRecords("restarted.jsonl", run);
  });

  test("loses nothing when Redis forgets everything", async () => {
    const run = submit("flushed.jsonl");
    await untilRecords("flushed.jsonl", 10);
    await redis.flushall();
    await expectLocalRecords("flushed.jsonl", run);
  });

  test("refuses a job that is not valid", async () => {
    const queue = new Queue(`v${manifest.version}`, { connection: redis, prefix: "dualoc" });
    const valid = { submitter: "a", hash: "0".repeat(64), keep: "all", request: { settings: { method: "lp" } } };
    for (const data of [
      { path: EXAMPLE },
      { ...valid, hash: EXAMPLE },
      { ...valid, request: { settings: { method: "lp", path: EXAMPLE } } },
    ]) {
      const job = await queue.add("instance", data);
      await until(() => job.isFailed());
      expect((await queue.getJob(job.id)).failedReason).toMatch(/not valid|no option "path"/);
    }
    await queue.close();
  });
});

describeIf(hasRedis && isInstalled("openssl", "version"), "redis-server and openssl")(
  "a Redis with a password and TLS",
  () => {
    const PASSWORD = "s3cret/@word";
    const env = { NODE_EXTRA_CA_CERTS: folder.path("cert.pem") };
    let server;
    let url;

    beforeAll(async () => {
      const [cert, key] = [folder.path("cert.pem"), folder.path("key.pem")];
      const subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"];
      execFileSync(
        "openssl",
        ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "2", "-out", cert, "-keyout", key, ...subject],
        { stdio: "ignore" },
      );
      const tls = (port) => [
        "--port",
        0,
        "--tls-port",
        port,
        "--tls-cert-file",
        cert,
        "--tls-key-file",
        key,
        "--tls-auth-clients",
        "no",
      ];
      server = await RedisServer.start(folder.root, (port) => [...tls(port), "--requirepass", PASSWORD]);
      url = `rediss://:${encodeURIComponent(PASSWORD)}@127.0.0.1:${server.port}`;
    });
    afterAll(() => server.stop());

    test("is waited at until a worker comes, and the password is never shown", async () => {
      const run = startDualoc(["bound", EXAMPLE, "--format", "json"], { env: { ...env, DUALOC_REDIS_URL: url } });
      await until(() => run.stderr.includes("no worker yet"));
      const worker = await startWorkerProcess(url, { env });
      expect((await run.ended).records).toMatchObject([{ bound: 11 }]);
      await worker.kill("SIGTERM");
      expect(run.stdout + run.stderr + worker.stderr).not.toContain("s3cret");
    });

    test("refuses a wrong or missing password clearly", async () => {
      for (const credentials of [":wr0ng@", ""]) {
        const { code, stderr } = await dualoc(
          ["bound", EXAMPLE, "--redis", `rediss://${credentials}127.0.0.1:${server.port}`],
          { env },
        );
        expect([code, stderr]).toEqual([1, expect.stringMatching(/refuses the password/)]);
        expect(stderr).not.toContain("wr0ng");
      }
    });

    test("names the versions when its only worker has another", async () => {
      cpSync(`${ROOT}dist`, folder.path("other/dist"), { recursive: true });
      symlinkSync(`${ROOT}node_modules`, folder.path("other/node_modules"));
      folder.write("other/package.json", JSON.stringify({ ...manifest, version: "99.0.0" }));
      const worker = await startWorkerProcess(url, { env, cli: folder.path("other/dist/cli.cjs") });
      const { code, stderr, stdout } = await dualoc(["bound", EXAMPLE, "--redis", url], { env });
      await worker.kill();
      expect([code, stdout]).toEqual([1, ""]);
      expect(stderr).toContain(`version 99.0.0, and this is version ${manifest.version}`);
    });
  },
);
