import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { bound, generate, solve } from "dualoc";
import { build } from "esbuild";
import fc from "fast-check";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { lowerAmount } from "../../src/report/text.ts";
import { describeIf, EXAMPLE, temporaryFolder } from "../support/context.js";
import { dualoc, ROOT } from "../support/processes.js";

const folder = temporaryFolder();
// The build without windows comes first, since it is the lightest.
const onPath = ["chromium-headless-shell", "chromium", "chromium-browser"].flatMap((name) =>
  process.env.PATH.split(delimiter).map((place) => join(place, name)),
);
const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);

test("a bound is never shown above its value", () => {
  const property = fc.property(fc.double({ min: -1e200, max: 1e200, noNaN: true }), (value) => {
    fc.pre(Math.abs(value) > 1e-200);
    expect(Number(lowerAmount(value))).toBeLessThanOrEqual(value);
    expect(Number(lowerAmount(value)) / value).toBeCloseTo(1, 10);
  });
  fc.assert(property, { numRuns: 2000 });
});

describeIf(executablePath !== undefined, "Chromium")("an HTML report", () => {
  const HOSTILE = "</script><img src=x onerror=alert(1)>{a}&amp;";
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath,
      args: ["--disable-background-networking", "--disable-component-update", "--disable-quic"],
    });
  });
  afterAll(() => browser.close());

  /** A new page starts a process of the browser, so the tests of one device share theirs. */
  let tab;
  let visits = 0;
  async function visit(path, device) {
    if (tab?.device !== device) {
      await tab?.page.close();
      tab = { device, page: await browser.newPage(device) };
    }
    // Each visit has its own address, so that no field or scrolling is restored.
    const [{ page }, url, troubles] = [tab, `${pathToFileURL(path)}?${visits++}`, []];
    for (const event of ["console", "pageerror", "request"]) page.removeAllListeners(event);
    page.on("console", (message) => troubles.push(message.text()));
    page.on("pageerror", (error) => {
      troubles.push(error.message);
      expect.fail(error.message);
    });
    page.on("request", (request) => request.url() !== url && troubles.push(request.url()));
    await page.goto(url);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(device.viewport.width);
    return { page, troubles };
  }
  const NARROW = { viewport: { width: 380, height: 800 } };

  /** Runs a command, opens its report narrow, and checks what must hold of every report. */
  async function open(...args) {
    const path = folder.path("report.html");
    const { stderr } = await dualoc([...args, "--html", path, "--output", folder.path("out.json"), "--force"]);
    expect(stderr).not.toContain("error");
    const { page, troubles } = await visit(path, NARROW);
    expect(await page.locator("img").count()).toBe(0);
    expect(
      await page
        .locator("svg")
        .evaluateAll((charts) => charts.filter((chart) => /NaN|undefined/.test(chart.outerHTML)).length),
    ).toBe(0);
    expect(troubles).toEqual([]);
    return { page, troubles, charts: await page.locator("figure:has(svg path) figcaption").allTextContents() };
  }

  test("of a search shows the spread and the best so far, on labelled axes", async () => {
    const { page, charts } = await open("bound", `${ROOT}examples/euclidean.txt`, "--orderings", 2000);
    expect(charts).toEqual([
      "Bound against time",
      "Spread of bounds over orderings",
      "Best bound so far",
      "Time by phase",
    ]);
    expect(await page.locator("svg text").allTextContents()).toEqual(
      expect.arrayContaining(["time (ms)", "bound (cost)"]),
    );
  });

  test("of solve on points shows a map, where names stay text", async () => {
    const { page, charts } = await open(
      "solve",
      folder.write("<b>.csv", `name,x,y\n"${HOSTILE}",0,0\n<i>{b},90,40\n`),
      "--opening-costs",
      1,
    );
    expect(charts[0]).toBe("Open sites and their clients");
    expect(await page.locator("dd").last().textContent()).toBe(`${HOSTILE}, <i>{b}`);
    expect(await page.locator("svg text").allTextContents()).toContain("<i>{b}");
  });

  test("of a plan gives the answer, the map and the sites, in that order; the map zooms", async () => {
    const files = ["customers.csv", "sites.csv"].map((name) => `${ROOT}docs/tutorial/${name}`);
    const { page, troubles } = await open("solve", files[0], "--facilities", files[1], "-p", 3);
    expect(await page.locator("body").textContent()).toMatch(
      /681,215\.3.*exactly 3 open.*Open sites and their clients.*farthest distance.*Segrate/is,
    );
    const label = page.locator("svg text", { hasText: "Segrate" });
    const before = await label.boundingBox();
    await page.getByRole("button", { name: "Zoom in" }).click();
    await expect.poll(() => label.boundingBox()).not.toEqual(before);
    expect(troubles).toEqual([]);
  });

  test("of a curve marks the cheapest count", async () => {
    const { page, charts } = await open("curve", `${ROOT}examples/towns.csv`, "--counts", "1..6");
    expect(charts).toEqual(["Cost against the number of open sites"]);
    expect((await page.locator("svg text").allTextContents()).join()).toMatch(/cheapest\D*4/);
  });

  test("of profile over several instances leads with their comparison", async () => {
    const { page, charts } = await open("profile", `${ROOT}examples`, "--repeats", 1, "--threads", 1);
    expect(await page.locator("table").first().textContent()).toMatch(/mean gap.*lp.*3 of 3/is);
    expect(charts[0]).toMatch(/performance profile/i);
  });

  const TOWNS = [`${ROOT}docs/tutorial/customers.csv`, "--facilities", `${ROOT}docs/tutorial/sites.csv`];
  const LIMITS = ["--max-distance", 70, "--unserved-cost", 300];
  const made = new Map();

  describe.each([
    ["a laptop, by mouse", { viewport: { width: 1280, height: 720 } }],
    ["a laptop, by touch", { viewport: { width: 1280, height: 720 }, hasTouch: true }],
    ["a phone, by mouse", { viewport: { width: 380, height: 720 } }],
    ["a phone, by touch", { viewport: { width: 380, height: 720 }, hasTouch: true, isMobile: true }],
  ])("on %s", (_, device) => {
    const press = (target, options) => (device.hasTouch ? target.tap(options) : target.click(options));
    async function show(name, ...args) {
      const path = folder.path(`${name}.html`);
      if (!made.has(name)) made.set(name, await dualoc([...args, "--html", path]));
      return (await visit(path, device)).page;
    }
    const plan = () => show("plan", "solve", ...TOWNS, ...LIMITS, "--title", "Depots <2027>", "--currency", "EUR");

    test("a plan has its title and units, and no word of flags until the solver's details are opened", async () => {
      const page = await plan();
      const text = await page.locator("main").innerText();
      expect(text).toMatch(/^Depots <2027>.*\d EUR.* km on average.*Share of demand by distance/s);
      expect(text).not.toMatch(/--[a-z]|Method:|\d{5}\.\d{5}/);
      await press(page.getByText("The solver's details"));
      expect(await page.locator("main").innerText()).toContain("Method: solve");
    });

    test("a town is found by name, and its tip stays and agrees with the table", async () => {
      const page = await plan();
      await page.getByPlaceholder("Find a client").fill(" torino ");
      await press(page.locator("td button").first());
      // The next frame draws the map anew, and a ring that it has replaced has no place.
      await page.evaluate(() => new Promise(requestAnimationFrame));
      await expect
        .poll(() => page.locator(".tip").innerText())
        .toMatch(/^Torino: a demand of 840, served from Orbassano/);
      const { x, y, width, height } = await page.locator(".found").boundingBox();
      const frame = await page.locator(".map").boundingBox();
      await press(page.locator(".map"), { position: { x: 3, y: 3 } });
      await press(page.locator(".map"), { position: { x: x + width / 2 - frame.x, y: y + height / 2 - frame.y } });
      await expect(page.locator(".tip").innerText()).resolves.toMatch(/^Torino: a demand of 840/);
      expect(await page.locator(".tip").isVisible()).toBe(true);
    });

    test("all the unserved are listed", async () => {
      const page = await plan();
      const { unservedNames } = (await dualoc(["solve", ...TOWNS, ...LIMITS, "--format", "json"])).records[0];
      await press(page.getByRole("checkbox"));
      expect(await page.locator("td button").allTextContents()).toEqual(unservedNames);
    });

    test("the page scrolls over the map", async () => {
      const page = await plan();
      await page.locator(".map").scrollIntoViewIfNeeded();
      const { x, y } = await page.locator(".map").boundingBox();
      const [before, at] = [await page.evaluate("scrollY"), { x: x + 100, y: Math.max(0, y) + 200 }];
      const session = await page.context().newCDPSession(page);
      const touch = (type, up) =>
        session.send("Input.dispatchTouchEvent", {
          type,
          touchPoints: up === undefined ? [] : [{ x: at.x, y: at.y - up }],
        });
      if (device.hasTouch)
        for (const step of [["touchStart", 0], ["touchMove", 50], ["touchMove", 120], ["touchEnd"]])
          await touch(...step);
      else await page.mouse.move(at.x, at.y).then(() => page.mouse.wheel(0, 120));
      await expect.poll(() => page.evaluate("scrollY")).toBeGreaterThan(before);
    });

    test("a comparison has a map for each scenario, and each zooms by itself", async () => {
      const table = folder.write(
        "scenarios.csv",
        "name,command,open,p\ntoday,evaluate,Segrate,\nthree,,,3\nbad,,Nowhere,\n",
      );
      const page = await show("compare", "compare", ...TOWNS, "--scenarios", table);
      expect(await page.locator("main").innerText()).toMatch(
        /three.*-398,055.*today \(the baseline\).*opens\s+Orbassano, Noventa.*Nowhere/s,
      );
      const scales = () => page.locator(".scale + text").allTextContents();
      const [first, second] = await scales();
      await press(page.getByRole("button", { name: "Zoom in" }).last());
      await press(page.getByRole("button", { name: "Zoom in" }).last());
      await expect.poll(scales).toEqual([first, expect.not.stringMatching(`^${second}$`)]);
    });

    test("a curve names its sites, its scenario and the unserved, and warns if the last count is the cheapest", async () => {
      const page = await show("curve", "curve", ...TOWNS, ...LIMITS, "--counts", "1..3");
      expect(await page.locator("main").innerText()).toMatch(
        /opens 3.*Segrate.*more sites may be cheaper.*no farther than 70.*in all/s,
      );
    });

    test("a batch's filter passes over blanks, and still holds after Back", async () => {
      const page = await show("batch", "bound", `${ROOT}examples`);
      await page.locator("#filter").fill("towns ");
      expect(await page.locator("#place").textContent()).toBe("1 to 1 of 1");
      await page.goto("about:blank");
      await page.goBack();
      await expect
        .poll(async () => `${await page.locator("#filter").inputValue()}${await page.locator("#place").textContent()}`)
        .toMatch(/^(towns 1 to 1 of 1|1 to 3 of 3)$/);
    });

    test("a profile says which mean its time is", async () => {
      const page = await show(
        "profile",
        "profile",
        `${ROOT}examples`,
        "--repeats",
        1,
        "--threads",
        1,
        "--method",
        "lp",
      );
      await press(page.locator("summary").first());
      expect(await page.locator("main").textContent()).toContain("geometric mean time");
    });
  });

  describe("read closely", () => {
    const WIDE = { viewport: { width: 1280, height: 900 } };
    async function show(...args) {
      const path = folder.path("closely.html");
      await dualoc([...args, "--html", path]);
      return (await visit(path, WIDE)).page;
    }
    const column = (page, at) => page.locator(`.sorts td:nth-child(${at})`).allTextContents();

    test("on paper, each site lies where it did on the canvas, which keeps its shape", async () => {
      const path = folder.path("printed.html");
      await dualoc(["solve", ...TOWNS, "--capacities", 1800, "--html", path]);
      const page = await browser.newPage(WIDE);
      // A printer lays the page out at the paper's width, and lets no script draw it again.
      await page.addInitScript("window.ResizeObserver = class { observe() {} }");
      await page.goto(pathToFileURL(path).href);
      const places = () =>
        page.evaluate(() => {
          const canvas = document.querySelector("canvas").getBoundingClientRect();
          const boxes = [...document.querySelectorAll(".map path:not([d=''])")].map((one) =>
            one.getBoundingClientRect(),
          );
          const shares = boxes.flatMap(({ x, y, width, height }) => [
            (x + width / 2 - canvas.x) / canvas.width,
            (y + height / 2 - canvas.y) / canvas.height,
          ]);
          return { width: canvas.width, shares: [canvas.width / canvas.height, ...shares] };
        });
      const before = await places();
      await page.emulateMedia({ media: "print" });
      await page.setViewportSize({ width: 718, height: 1047 });
      const after = await places();
      await page.close();
      expect([before.shares.length > 10, after.width < 0.7 * before.width]).toEqual([true, true]);
      expect(after.shares).toEqual(before.shares.map((share) => expect.closeTo(share, 1.7)));
    });

    test("the sites sort by how full they are, to two decimals, and a split client has its mean distance", async () => {
      const flags = [...TOWNS, "--capacities", 1800];
      const { loads } = (await dualoc(["solve", ...flags, "--format", "json"])).records[0];
      const page = await show("solve", ...flags);
      await page.getByRole("button", { name: "capacity used" }).click();
      expect(await column(page, 9)).toEqual(loads.sort((a, b) => a - b).map((load) => (load / 18).toFixed(2)));
      const parts = await page
        .locator("h2:text('Clients that are split') ~ .scroll")
        .first()
        .locator("tr:has(td)")
        .evaluateAll((rows) => rows.map(({ cells }) => [...cells].map(({ textContent }) => textContent)));
      const own = parts
        .filter(([name]) => name === parts[0][0])
        .map(([, , demand, , distance]) => [demand, distance].map((text) => +text.replace(",", "")));
      await page.getByPlaceholder("Find a client").fill(parts[0][0]);
      const mean =
        own.reduce((sum, [demand, distance]) => sum + demand * distance, 0) /
        own.reduce((sum, [demand]) => sum + demand, 0);
      expect(+(await page.locator(".rows td:nth-child(4)").first().textContent())).toBeCloseTo(mean, 1);
    });

    test("a search finds names as they are typed, and hovering works after it", async () => {
      const page = await show(
        "solve",
        folder.write("towns.csv", "name,x,y\nŁódź,0,0\nL’Aquila,9,5\nØrsta,3,9"),
        "--opening-costs",
        100,
      );
      for (const [typed, name] of [
        ["lodz", "Łódź"],
        ["l'aquila", "L’Aquila"],
        ["orsta", "Ørsta"],
      ]) {
        await page.getByPlaceholder("Find a client").fill(typed);
        await expect.poll(() => page.locator(".tip").innerText()).toContain(name);
      }
      await page.getByPlaceholder("Find a client").fill("lodz");
      await page.getByRole("button", { name: "All", exact: true }).click();
      await expect.poll(() => page.locator(".map path[fill]:not([d=''])").count()).toBe(1);
      const { x, y, width, height } = await page.locator(".map path[fill]:not([d=''])").boundingBox();
      await page.mouse.move(x + width / 2, y + height / 2, { steps: 8 });
      expect(await page.locator(".tip").innerText()).toContain("an open site");
    });

    test("a comparison charts every scenario, names the cheapest, keeps each site's colour, and holds its outlines once", async () => {
      const rows = [1, 2, 3, 4, 5, 6, 7, 8].map((count) => `a scenario with a long name and ${count} sites,${count}`);
      const page = await show(
        "compare",
        ...TOWNS,
        "--scenarios",
        folder.write("many.csv", `name,p\n${rows.join("\n")}`),
      );
      expect(await page.locator("main > p").first().textContent()).toContain(
        "The cheapest scenario is a scenario with a long name and 5 sites",
      );
      const legends = (await page.locator(".charts svg text").allTextContents()).join();
      for (const count of [1, 2, 6, 7, 8]) expect(legends).toContain(`${count} sites`);
      const pairs = await page.locator("section").evaluateAll((sections) =>
        sections.flatMap((section) => {
          const [{ sites }, plan] = ["places", "plan"].map((kind) =>
            JSON.parse(section.querySelector(`.${kind}`).textContent),
          );
          return sites.map((site, i) => [plan.sites[i], site[3]]);
        }),
      );
      expect(new Set(pairs.map(String)).size).toBe(new Map(pairs).size);
      expect((await page.locator(".outlines").allTextContents()).filter(({ length }) => length > 10)).toHaveLength(1);
      expect(await page.locator(".map .faint").count()).toBeGreaterThan(8);
    });

    test("a curve has every name of a large plan", async () => {
      const page = await show("curve", `${ROOT}examples/euclidean.txt`, "--counts", 40);
      await page.locator("td summary").click();
      expect((await page.locator("td details").innerText()).split("\n").at(-1).split(", ")).toHaveLength(40);
    });

    test.each([
      [["--max-distance", 1], /^There is no plan for.*no farther than 1 km/s],
      [["--capacities", 1800, "--gap", 0.5], /^A plan with a gap of/],
      [[], /^The best sites for/],
    ])("the heading says what is proved: %s", async (flags, text) => {
      expect(await (await show("solve", ...TOWNS, ...flags)).locator("main").innerText()).toMatch(text);
    });

    test("a batch of covers says what its figure is, and breaks a long error into lines", async () => {
      const broken = folder.write(`${"long".repeat(20)}.csv`, `name,x,y\na,0,0\nb,${"wrong ".repeat(30)},0`);
      const page = await show("cover", `${ROOT}examples/towns.csv`, broken, "--within", 30, "-p", 2);
      expect(await page.locator("#list th").allTextContents()).toContain("left out");
      expect((await page.locator("#list").boundingBox()).width).toBeLessThan(1600);
    });
  });

  test("and dualoc/core itself runs in a browser", async () => {
    const contents = `import { bound, generate, solve, verify } from "dualoc/core";
      const instance = generate("euclidean", { facilities: 40, clients: 90 });
      const results = [bound(instance), bound(instance, { orderings: 200 }), solve(instance)];
      globalThis.answers = results.map((result) => [result.bound, verify(instance, result).ok]);`;
    const [script] = (await build({ stdin: { contents, resolveDir: ROOT }, bundle: true, write: false })).outputFiles;
    const page = await browser.newPage();
    await page.addScriptTag({ content: script.text });
    const instance = generate("euclidean", { facilities: 40, clients: 90 });
    const here = [bound(instance), bound(instance, { orderings: 200 }), solve(instance)];
    expect(await page.evaluate("answers")).toEqual(here.map((result) => [result.bound, true]));
  });

  test("and reads CSV there, whole or as a stream, without Buffer or Uint8Array.fromBase64", async () => {
    const contents = `import { readInstance, solve } from "dualoc/core";
      const bytes = (text) => Uint8Array.from(text, (sign) => sign.charCodeAt(0));
      const towns = bytes('name;x;y\\n"Alba\\nOvest";0;0\\nBr\\xe0;3;4\\nCuneo;6;8\\n');
      const files = { "rents.csv": bytes("name,opening cost\\nCuneo,7\\nBr\\xe0,9\\n") };
      globalThis.answers = Promise.all([towns, new Blob([towns]).stream()].map(async (content) => {
        const { upperBound, openNames } = solve(await readInstance(content, { openingCosts: "rents.csv", files }));
        return [upperBound, openNames];
      }));`;
    const [script] = (await build({ stdin: { contents, resolveDir: ROOT }, bundle: true, write: false })).outputFiles;
    const page = await browser.newPage();
    await page.evaluate("delete Uint8Array.fromBase64");
    await page.addScriptTag({ content: script.text });
    expect(await page.evaluate("answers")).toEqual(Array(2).fill([19, ["Brà"]]));
  });

  test("of profile shows methods, phases and threads", async () => {
    const { charts } = await open("profile", EXAMPLE, "--repeats", 1, "--threads", 2);
    expect(charts).toEqual(
      expect.arrayContaining([
        "Bound against time, for each method",
        "Time by phase",
        "Speed-up of a search by thread count",
      ]),
    );
  });

  test("of 100,000 records shows their gaps, and a table that sorts and filters", async () => {
    const line = (i) =>
      JSON.stringify({
        name: i === 7 ? HOSTILE : `case ${i}`,
        openingCosts: [(i * 7919) % 100_003],
        connectionCosts: [[1]],
      });
    const lines = Array.from({ length: 100_000 }, (_, i) => line(i));
    const { page, charts, troubles } = await open(
      "bound",
      folder.write("many.jsonl", lines.join("\n")),
      "--method",
      "dualoc",
      "--threads",
      1,
    );
    expect(charts).toContain("Gaps between bound and plan");
    expect(await page.locator("#place").textContent()).toBe("1 to 50 of 100000");
    const firstRow = () => page.locator("#rows tr").first().locator("td").allTextContents();
    for (const _ of ["rising", "falling"]) await page.getByRole("button", { name: "bound" }).click();
    expect(Number((await firstRow())[2])).toBe(
      1 + lines.reduce((most, text) => Math.max(most, JSON.parse(text).openingCosts[0]), 0),
    );
    await page.locator("#filter").fill("onerror");
    expect((await firstRow())[0]).toBe(HOSTILE);
    expect(troubles).toEqual([]);
  });
});
