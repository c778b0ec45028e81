// Draws the map of a plan: clients and outlines on a canvas, and sites, names and the scale above it.
import { pointer, select } from "d3-selection";
import { zoom, zoomIdentity } from "d3-zoom";
import { number } from "./number.page.js";

const COLOURS = [
  "#0072b2",
  "#e69f00",
  "#009e73",
  "#cc79a7",
  "#d55e00",
  "#56b4e9",
  "#7b3294",
  "#8c6d31",
  "#a6a600",
  "#332288",
  "#aa3355",
];
const KILOMETRES_PER_DEGREE = 111.195;
const MARGIN = 34;
const MOST_LABELS = 150;
const MOST_SPOKES = 1500;
const LABEL_HEIGHT = 14;
const LONGEST_LABEL = 24;
const HOVER_PIXELS = 14;
const DIAL_RADIUS = 11;

/** So few closed sites in view get their names too. */
const MOST_CLOSED_LABELS = 25;

const parsed = new Map();

/** A number stands for the same data in an earlier map. */
function read(script) {
  if (!parsed.has(script)) parsed.set(script, JSON.parse(script.textContent));
  const data = parsed.get(script);
  return typeof data === "number" ? read(document.getElementById(`data${data}`)) : data;
}

function setUp(section) {
  const [data, plan, outlines, homes, candidates] = ["places", "plan", "outlines", "homes", "closed"].map((kind) =>
    read(section.querySelector(`.${kind}`)),
  );
  const { extent, isGeographic } = data;
  const isOpen = new Set(data.open);
  const closed = candidates.flatMap(([x, y, name], u) => (isOpen.has(u) ? [] : { x, y, name }));
  const sites = data.sites.map(([x, y, demand, colour, clients, capacity], i) => ({
    x,
    y,
    name: plan.sites[i],
    demand,
    colour: COLOURS[colour],
    clients,
    capacity,
  }));
  const listed = plan.clients.map(([name, site, demand, distance, , ...parts], i) => ({
    x: homes[2 * i],
    y: homes[2 * i + 1],
    name,
    demand,
    site: sites[site],
    distance,
    parts,
  }));
  const marks = data.marks.map(([x, y, share, text]) => ({ x, y, share, text }));
  const clients = listed.toSorted((a, b) => b.demand - a.demand);
  const frame = select(section).select(".map");
  const overlay = frame.select("svg");
  const canvas = frame.select("canvas").node();
  const pen = canvas.getContext("2d");

  const cosine = (degrees) => Math.max(0.05, Math.cos((degrees * Math.PI) / 180));

  const centre = [(extent.west + extent.east) / 2, (extent.south + extent.north) / 2];
  const squeeze = isGeographic ? cosine(centre[1]) : 1;
  const spans = [(extent.east - extent.west) * squeeze, extent.north - extent.south];
  let [width, height, fit] = [0, 0, 1];
  let view = zoomIdentity;
  let isDue = false;
  /** The client that was looked up. */
  let found;

  const toX = (x) => view.x + view.k * (width / 2 + fit * squeeze * (x - centre[0]));
  const toY = (y) => view.y + view.k * (height / 2 - fit * (y - centre[1]));
  function isInView({ x, y }) {
    const [across, down] = [toX(x), toY(y)];
    return across > -20 && across < width + 20 && down > -20 && down < height + 20;
  }

  function stroke(colour, lineWidth, trace) {
    Object.assign(pen, { strokeStyle: colour, lineWidth }).beginPath();
    trace();
    pen.stroke();
  }

  function segment(x1, y1, x2, y2) {
    pen.moveTo(x1, y1);
    pen.lineTo(x2, y2);
  }

  function drawOutlines() {
    for (const line of outlines) {
      pen.moveTo(toX(line[0]), toY(line[1]));
      for (let at = 2; at < line.length; at += 2) pen.lineTo(toX(line[at]), toY(line[at + 1]));
    }
  }

  /** Areas follow demand, and all dots together cover about the same share of the map however many there are. */
  function drawClients(shown) {
    const greatest = shown[0]?.demand || 1;
    const weight = shown.reduce((sum, { demand }) => sum + demand / greatest, 0);
    const largest = Math.min(
      width / 30,
      greatest === shown.at(-1)?.demand ? 5 : 16,
      Math.sqrt((0.025 * width * height) / weight),
    );
    const smallest = Math.min(2.5, Math.max(0.6, 0.15 * Math.sqrt((width * height) / shown.length)));
    pen.globalAlpha = 0.4;
    const spoke = ({ x, y }, site, thickness) =>
      site && stroke(site.colour, thickness, () => segment(toX(x), toY(y), toX(site.x), toY(site.y)));
    for (const client of shown.length <= MOST_SPOKES ? shown : [])
      if (client.parts.length === 0) spoke(client, client.site, 1);
    pen.globalAlpha = 0.75;
    pen.setLineDash([5, 3]);
    for (const client of shown)
      for (const [site, part] of client.parts) spoke(client, sites[site], 1 + (2 * part) / client.demand);
    pen.setLineDash([]);
    for (const client of shown) {
      const [x, y] = [toX(client.x), toY(client.y)];
      const radius = Math.max(smallest, largest * Math.sqrt(client.demand / greatest));
      if (!client.site) {
        stroke("#1c2430", Math.min(2, radius / 1.5), () => {
          for (const sign of [1, -1]) segment(x - radius, y - sign * radius, x + radius, y + sign * radius);
        });
        continue;
      }
      pen.fillStyle = client.site.colour;
      if (radius < 1.5) pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
      else {
        pen.beginPath();
        pen.arc(x, y, radius, 0, 2 * Math.PI);
        pen.fill();
      }
    }
    pen.globalAlpha = 1;
  }

  function drawDial({ x, y, share }) {
    const arc = (part) => pen.arc(toX(x), toY(y), DIAL_RADIUS, -Math.PI / 2, (2 * part - 0.5) * Math.PI);
    stroke("#c3c9d2", 4, () => arc(1));
    stroke("#1c2430", 4, () => arc(share));
  }

  /** The sites of most demand are named first, each where its name covers no other. */
  function placeLabels(shown, half) {
    // The scale has its corner.
    const taken = [{ x: 0, y: height - 40, right: 150, bottom: height }];
    const labels = [];
    const most = Math.min(MOST_LABELS, (width * height) / 14_000);
    pen.font = "12px sans-serif";
    for (const site of shown) {
      if (labels.length >= most) break;
      const signs = [...site.name];
      const text = signs.length > LONGEST_LABEL ? `${signs.slice(0, LONGEST_LABEL - 1).join("")}…` : site.name;
      const [x, y, length] = [toX(site.x), toY(site.y), pen.measureText(text).width + 6];
      const corners = [
        [x - length / 2, y - half - LABEL_HEIGHT - 2],
        [x - length / 2, y + half + 2],
        [x + half, y - 7],
        [x - half - length, y - 7],
      ];
      const box = corners
        .map(([left, top]) => ({ x: left, y: top, right: left + length, bottom: top + LABEL_HEIGHT + 2 }))
        .filter((one) => one.x >= 0 && one.y >= 0 && one.right <= width && one.bottom <= height)
        .find((one) =>
          taken.every(
            (other) => one.right < other.x || other.right < one.x || one.bottom < other.y || other.bottom < one.y,
          ),
        );
      if (box === undefined) continue;
      taken.push(box);
      labels.push({ text, x: box.x + 3, y: box.y + 12, isOpen: site.colour !== undefined });
    }
    return labels;
  }

  /** A round length, true from west to east across the middle of the view. */
  function drawScale() {
    const latitude = centre[1] - (view.invertY(height / 2) - height / 2) / fit;
    const perPixel =
      (isGeographic ? KILOMETRES_PER_DEGREE * cosine(Math.min(89, Math.abs(latitude))) : 1) / (view.k * fit * squeeze);
    const power = 10 ** Math.floor(Math.log10(120 * perPixel));
    const length = [5, 2, 1].map((digit) => digit * power).find((one) => one <= 120 * perPixel) ?? power;
    overlay
      .append("path")
      .attr("class", "scale")
      .attr("d", `M12 ${height - 17}v5h${length / perPixel}v-5`);
    overlay
      .append("text")
      .attr("x", 12)
      .attr("y", height - 22)
      .text(`${number(length)} ${isGeographic ? "km" : (data.unit ?? "units")}`);
  }

  function drawSites(shown) {
    const half = Math.min(6, Math.max(1, 0.06 * Math.sqrt((width * height) / shown.length)));
    const square = ({ x, y }) => `M${toX(x) - half} ${toY(y) - half}h${2 * half}v${2 * half}h${-2 * half}z`;
    for (const colour of COLOURS) {
      const squares = shown.filter((site) => site.colour === colour).map(square);
      overlay
        .append("path")
        .attr("d", squares.join(""))
        .attr("fill", colour)
        .attr("stroke", "#1c2430")
        .attr("stroke-width", half / 4);
    }
    const others = closed.filter(isInView);
    for (const { text, x, y, isOpen: isBold } of placeLabels(
      others.length > MOST_CLOSED_LABELS ? shown : [...shown, ...others],
      half,
    ))
      overlay.append("text").classed("faint", !isBold).attr("x", x).attr("y", y).text(text);
  }

  function draw() {
    isDue = false;
    pen.clearRect(0, 0, width, height);
    stroke("#aab2bd", 0.8, drawOutlines);
    stroke("#6b7686", 1, () => {
      for (const { x, y } of closed) pen.rect(toX(x) - 4, toY(y) - 4, 8, 8);
    });
    drawClients(clients.filter(isInView));
    marks.filter(isInView).forEach(drawDial);
    overlay.selectChildren().remove();
    drawSites(sites.filter(isInView));
    drawScale();
    if (!found || !isInView(found)) return;
    const at = [toX(found.x), toY(found.y)];
    overlay.append("circle").attr("class", "found").attr("cx", at[0]).attr("cy", at[1]).attr("r", 11);
    showTip(clientText(found), at);
  }

  function resize() {
    if (width === frame.node().clientWidth) return;
    width = frame.node().clientWidth;
    height = Math.round(
      Math.min(Math.max(420, 0.62 * width), Math.max(300, (width * spans[1]) / spans[0] + MARGIN || 0)),
    );
    const tightest = Math.min((width - MARGIN) / spans[0], (height - 2 * MARGIN) / spans[1]);
    fit = Number.isFinite(tightest) ? tightest : 100;
    // A printer lays the page out anew, and runs no script. So both layers must shrink with the frame, and alike.
    frame.style("aspect-ratio", `${width} / ${height}`);
    overlay.attr("viewBox", `0 0 ${width} ${height}`).attr("preserveAspectRatio", "none");
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    pen.scale(devicePixelRatio, devicePixelRatio);
    draw();
  }

  function nearest(places, [x, y], within) {
    let best;
    let least = within ** 2;
    for (const place of places) {
      const squared = (toX(place.x) - x) ** 2 + (toY(place.y) - y) ** 2;
      if (squared < least) [best, least] = [place, squared];
    }
    return best;
  }

  function describe(at, reach) {
    const mark = nearest(marks, at, DIAL_RADIUS + 2);
    if (mark) return mark.text;
    const client = nearest(clients, at, reach);
    // A site wins unless a client is clearly nearer.
    const site = nearest(
      sites,
      at,
      Math.min(reach / 2, client ? Math.hypot(toX(client.x) - at[0], toY(client.y) - at[1]) + 3 : reach),
    );
    if (site)
      return `${site.name}: an open site with ${number(site.clients)} clients and a demand of ${number(site.demand)}${site.capacity ? `, of a capacity of ${number(site.capacity)}` : ""}`;
    const other = nearest(
      closed,
      at,
      Math.min(reach / 2, client ? Math.hypot(toX(client.x) - at[0], toY(client.y) - at[1]) + 3 : reach),
    );
    if (other) return `${client ? `${clientText(client)}. ` : ""}${other.name}: a closed site`;
    return client && clientText(client);
  }

  function clientText(client) {
    const service = client.site
      ? `served from ${client.site.name} at a distance of ${number(client.distance)} ${data.unit ?? ""}`.trim()
      : "unserved";
    const parts = client.parts.map(
      ([from, part]) => `${number(part)} ${sites[from] ? `from ${sites[from].name}` : "unserved"}`,
    );
    return `${client.name}: a demand of ${number(client.demand)}, ${parts.length > 0 ? `split into ${parts.join(" and ")}` : service}`;
  }

  function hover(event) {
    const isTouch = event.pointerType === "touch";
    // A finger leaves as it lifts, and its tip must stay to be read.
    if (isTouch && event.type !== "pointerdown") return;
    const at = pointer(event, frame.node());
    const text = event.type === "pointerleave" ? undefined : describe(at, (isTouch ? 2 : 1) * HOVER_PIXELS);
    // The tip of a client that was looked up stays until the user points at another, and not when the map moves under the mouse.
    if (found && event.type !== "pointerdown" && !(text && (event.movementX || event.movementY))) return;
    if (found) overlay.select(".found").remove();
    found = undefined;
    showTip(text, at);
  }

  /** Zooms in until the client stands apart from others. */
  function locate({ detail: { client, scrolls } }) {
    const wasFound = found !== undefined;
    found = listed[client];
    if (found === undefined) {
      if (wasFound) frame.call(zoomer.transform, view);
      return;
    }
    const scale = Math.max(view.k, Math.sqrt(clients.length / 40));
    const at = view.invert([toX(found.x), toY(found.y)]);
    frame.call(
      zoomer.transform,
      zoomIdentity
        .translate(width / 2, height / 2)
        .scale(scale)
        .translate(-at[0], -at[1]),
    );
    if (scrolls) frame.node().scrollIntoView({ block: "center" });
  }

  /** The wheel and one finger scroll the page. Ctrl with the wheel, two fingers and the mouse move the map. */
  function movesMap(event) {
    if (event.type === "wheel") return event.ctrlKey || event.metaKey;
    return event.type === "touchstart" ? event.touches.length > 1 : !event.button;
  }

  function showTip(text, at) {
    const tip = frame
      .select(".tip")
      .property("hidden", !text)
      .text(text ?? "")
      .style("left", 0);
    const { offsetWidth, offsetHeight } = tip.node();
    tip.style("left", `${Math.max(0, Math.min(at[0] + 12, width - offsetWidth - 1))}px`);
    tip.style("top", `${at[1] > height / 2 ? at[1] - offsetHeight - 12 : at[1] + 16}px`);
  }

  const zoomer = zoom()
    .filter(movesMap)
    .wheelDelta(({ deltaY, deltaMode }) => -Math.max(-1, Math.min(1, deltaY * (deltaMode ? 0.05 : 0.005))))
    .scaleExtent([0.5, 5000])
    .on("zoom", ({ transform }) => {
      view = transform;
      frame.select(".tip").property("hidden", true);
      if (!isDue) requestAnimationFrame(draw);
      isDue = true;
    });
  frame.call(zoomer).on("pointermove pointerdown pointerleave", hover);
  section.addEventListener("locate", locate);
  select(section)
    .select(".in")
    .on("click", () => frame.call(zoomer.scaleBy, 2));
  select(section)
    .select(".out")
    .on("click", () => frame.call(zoomer.scaleBy, 0.5));
  select(section)
    .select(".all")
    .on("click", () => frame.call(zoomer.transform, zoomIdentity));
  resize();
  // The page may gain a scroll bar as it loads.
  new ResizeObserver(() => requestAnimationFrame(resize)).observe(frame.node());
}

for (const map of document.querySelectorAll(".map")) setUp(map.closest("section"));
