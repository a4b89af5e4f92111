"use strict";
// Users' text reaches the page only as text nodes, through make.

const PAGE_SIZE = 25;
const PALETTE = ["#3f83e8", "#ee9a2b", "#27ae82", "#d6609b", "#8f6fe3", "#33b3cf", "#b0a032", "#e2654c", "#8795a8"];
const byId = (/** @type {string} */ id) => document.getElementById(id);
/** The data of a saved report, or null on the live page. */
const report = JSON.parse(byId("report").textContent);

/** @param {string} tag @param {object} properties @param {...(Node|string)} children */
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @param {number} value */
function seconds(value) {
  if (value < 0.9995) return `${Number((value * 1000).toPrecision(value < 0.1 ? 2 : 3))} ms`;
  return `${Number(value.toPrecision(3))} s`;
}

const percent = (/** @type {number} */ share) => `${Math.round(100 * share)}%`;
const chance = (/** @type {number} */ share) => (share < 0.01 ? "under 1%" : percent(share));
const count = (/** @type {number} */ number) => number.toLocaleString("en");
const theme = (/** @type {string} */ name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);

/** @type {Map<string, string>} */
const colours = new Map();

/** @param {string} solver */
function colour(solver) {
  if (!colours.has(solver)) colours.set(solver, PALETTE[colours.size % PALETTE.length]);
  return colours.get(solver);
}

/** @param {string} name */
const solverLabel = (name) => make("span", {}, make("span", { className: "dot", style: `background:${colour(name)}` }), name);

/** @param {string} id @param {string[]} head @param {(Node|string)[][]} rows */
function fillTable(id, head, rows) {
  const row = (/** @type {string} */ tag, /** @type {(Node|string)[]} */ cells) => make("tr", {}, ...cells.map((cell) => make(tag, {}, cell)));
  byId(id).replaceChildren(row("th", head), ...rows.map((cells) => row("td", cells)));
}

/** @type {Map<string, uPlot>} */
const charts = new Map();

/** @param {string} id @param {object} options @param {number[][]} data */
function chart(id, options, data) {
  const box = byId(id);
  charts.get(id)?.destroy();
  charts.delete(id);
  box.replaceChildren();
  if (data[0].length === 0) return box.append(make("div", { className: "empty" }, "Nothing yet"));
  const axes = options.axes.map((axis) => ({ stroke: theme("dim"), grid: { stroke: theme("line"), width: 1 }, ticks: { show: false }, ...axis }));
  charts.set(id, new uPlot({ width: box.clientWidth, height: box.clientHeight, legend: { show: false }, cursor: { show: false }, ...options, axes }, data, box));
}

/** uPlot's own ticks for a log scale loop without end on some ranges. @param {uPlot} _ @param {number} _axis @param {number} least @param {number} most */
function decades(_, _axis, least, most) {
  const ticks = [];
  for (let power = Math.max(-9, Math.ceil(Math.log10(least))); 10 ** power <= most && power < 12; power++) ticks.push(10 ** power);
  return ticks;
}

const timeAxis = {
  splits: decades, grid: { show: false },
  filter: (/** @type {uPlot} */ _, /** @type {number[]} */ ticks) => ticks,
  values: (/** @type {uPlot} */ _, /** @type {number[]} */ ticks) => ticks.map(seconds),
};

/** @param {object} status */
function showStatus(status) {
  const where = status.watch ? ` ${status.watch}` : "";
  byId("state").textContent = report
    ? `Report of ${new Date(report.made * 1000).toLocaleString()}${where && ` on${where}`}`
    : `Watching${where} on ${status.cores} ${status.cores === 1 ? "core" : "cores"}`;
  const alerts = [...status.troubles, ...status.solvers.filter((s) => s.set_aside).map((s) => `${s.name} is set aside: ${s.set_aside}`)];
  byId("alerts").replaceChildren(...alerts.map((text) => make("p", {}, text)));
  const t = status.totals;
  const figures = [
    ["Queued", count(status.queued)], ["In progress", count(status.running.length)], ["Answered", count(t.sat + t.unsat)],
    ["UNSAT proved", `${count(status.unsat_proved)} of ${count(t.unsat)}`],
    ["Over a limit", count(t.timeout + t.memout)], ["Bad or failed", count(t.rejected + t.error)], ["Mean cost", status.cpu_seconds ? seconds(status.mean_cpu_seconds) : "–"],
  ];
  byId("figures").replaceChildren(...figures.map(([name, value]) => make("div", {}, make("dt", {}, name), make("dd", {}, value))));
  fillTable("solvers", ["Solver", "CPU share", "Runs", "Wins"], status.solvers.map((s) => [
    solverLabel(s.name),
    make("span", {}, make("span", { className: "meter", style: `width:${140 * s.cpu_share}px;background:${colour(s.name)}` }), percent(s.cpu_share)),
    count(s.runs), count(s.wins),
  ]));
  byId("workers-section").hidden = !status.workers;
  fillTable("workers", ["Worker", "Solvers", "Cores", "In progress", "Done"], (status.workers ?? []).map((w) => [w.name, w.solvers.join(", "), count(w.cores), count(w.running), count(w.done)]));
  byId("running-section").hidden = status.running.length === 0;
  fillTable("running", ["File", "On a core", "CPU"], status.running.slice(0, PAGE_SIZE).map((job) => [job.file, (job.solvers.join(", ") || "waiting") + (job.worker ? ` on ${job.worker}` : ""), seconds(job.cpu_seconds)]));
}

/** @param {object} learned */
function showSchedule(learned) {
  const slices = learned.schedule;
  byId("schedule-summary").textContent = learned.summary;
  byId("schedule-note").textContent = `Who runs when, by the job's CPU time, as long as nobody has answered. Policy ${learned.policy}, ` +
    (learned.jobs ? `from ${count(learned.jobs)} jobs. Each formula gets its own version of it; thin bars are restarts. Point at a slice for the evidence.` : "before its first job.") +
    learned.notes.map((note) => ` ${note}`).join("");
  if (slices.length === 0) return byId("timeline").replaceChildren(make("div", { className: "empty" }, "No solver is in use"));
  const start = slices[0].end / 3, end = slices.at(-1).end, margin = 20;
  const place = (/** @type {number} */ time) => (100 * Math.log(Math.max(time, start) / start)) / Math.log(end / start);
  const lanes = [...new Set(slices.map((s) => s.solver))].map((solver) => {
    const bars = slices.filter((s) => s.solver === solver).map((s, i) => make("i", {
      className: i > 0 && s.restart ? "again" : "",
      style: `left:${place(s.end - s.seconds)}%;width:${place(s.end) - place(s.end - s.seconds)}%;background:${colour(solver)}`,
      title: `${solver}${i > 0 && s.restart ? ", restarted," : ""} for ${seconds(s.seconds)}: ${s.wins} of ${s.runs} past runs finished here; ${chance(s.chance)} chance of an answer by ${seconds(s.end)}`,
    }));
    return make("div", { className: "lane" }, make("span", {}, solver), make("div", { style: `margin-right:${margin}px` }, ...bars));
  });
  byId("timeline").replaceChildren(...lanes, make("div", { className: "lane chance" }, make("span", { className: "dim", style: "white-space:normal" }, "Chance of an answer"), make("div", { id: "chance" })));
  chart("chance", {
    padding: [10, margin, 0, 0],
    scales: { x: { time: false, distr: 3, range: () => [start, end] }, y: { range: [0, 1] } },
    axes: [{ ...timeAxis, size: 26 }, { size: 0, gap: -40, splits: [0.5, 0.9], values: ["50%", "90%"] }],
    series: [{}, { stroke: theme("accent"), fill: `${theme("accent")}22`, width: 2, points: { show: false } }],
  }, [[start, ...slices.map((s) => s.end)], [0, ...slices.map((s) => s.chance)]]);

  byId("alone-note").textContent = "Mean CPU time over the latest jobs. A solver that was stopped early would have needed longer, so ≥ marks a lower bound, " +
    "often a weak one. A failure, or a local search on UNSAT, counts as the limit. For a full comparison, run satfolio bench.";
  const all = learned.compared_jobs;
  fillTable("alone", ["Contender", "Time known on", "Mean cost"], all === 0 ? [] : [
    [make("b", {}, "satfolio"), `${count(all)} of ${count(all)}`, make("b", {}, seconds(learned.mean_cpu_seconds))],
    ...learned.alone.map((a) => [solverLabel(a.solver), `${count(a.measured_jobs)} of ${count(all)}`, `${a.measured_jobs < all ? "≥ " : ""}${seconds(a.mean_seconds_at_least)}`]),
  ]);
}

/** @param {[number, number, number][]} costs */
function showCosts(costs) {
  const span = Math.max(10, Math.round(costs.length / 20));
  byId("cost-note").textContent = `CPU time of the latest ${count(costs.length)} jobs that ran a solver, and the mean of each ${span}.`;
  let sum = 0;
  const means = costs.map(([, cost], i) => (sum += cost - (i >= span ? costs[i - span][1] : 0)) / Math.min(i + 1, span));
  const dots = (/** @type {string} */ fill) => ({ paths: () => null, points: { show: true, size: costs.length > 1000 ? 2.5 : 5, width: 0, fill } });
  const only = (/** @type {number} */ answered) => costs.map((c) => (c[2] === answered ? c[1] : null));
  chart("cost", {
    scales: { y: { distr: 3 } },
    axes: [{ space: 80 }, { ...timeAxis, size: 58 }],
    series: [{}, dots(`${theme("accent")}88`), dots(theme("bad")), { stroke: theme("text"), width: 1.5, points: { show: false } }],
  }, [costs.map((c) => c[0]), only(1), only(0), means]);
  const answered = costs.filter((c) => c[2]).map((c) => c[1]).sort((a, b) => a - b);
  chart("cactus", {
    scales: { x: { time: false }, y: { distr: 3 } },
    axes: [{}, { ...timeAxis, size: 58 }],
    series: [{}, { stroke: theme("accent"), fill: `${theme("accent")}22`, width: 2, points: { show: answered.length < 20 } }],
  }, [answered.map((_, i) => i + 1), answered]);
}

/** @param {object} job @param {boolean} open */
function jobRow(job, open) {
  const started = new Set();
  const steps = job.slices.map((s) => {
    const again = s.restart && started.has(s.solver);
    started.add(s.solver);
    return `${s.solver}${again ? "↻" : ""} ${seconds(s.seconds)}`;
  });
  const bar = make("span", { className: "slices" }, ...job.slices.map((s, i) => make("span", { style: `flex:${(1000 * s.seconds) / job.cpu_seconds};background:${colour(s.solver)}`, title: steps[i] })));
  const facts = `${new Date(job.finished * 1000).toLocaleString()}; ${count(job.variables)} variables, ${count(job.clauses)} clauses` + (job.verified ? `; verified by ${job.verification}` : "") + (job.worker ? `; on ${job.worker}` : "");
  const row = make("details", { open },
    make("summary", {}, make("span", { className: "file", title: job.file }, job.file), make("span", { className: job.status }, job.status),
      job.solver ? solverLabel(job.solver) : make("span", {}), make("span", {}, job.cached ? "cached" : job.cpu_seconds ? seconds(job.cpu_seconds) : ""), bar),
    ...[steps.join(" → "), job.error, ...job.warnings, facts].filter(Boolean).map((text) => make("p", {}, text)));
  row.dataset.id = job.id;
  return row;
}

/** @param {string} path */
async function ask(path) {
  const response = await fetch(`api/${path}`);
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** The ids that the pages before this one ended with. @type {number[]} */
const trail = [];
let latestRequest = 0;

async function showJobs() {
  const text = byId("search").value.trim(), before = trail.at(-1) ?? 0, request = ++latestRequest;
  const matches = (/** @type {object} */ job) => job.file.toLowerCase().includes(text.toLowerCase()) || job.status === text || job.solver === text;
  const found = report ? report.jobs.filter((job) => (!before || job.id < before) && matches(job)) : await ask(`jobs?${new URLSearchParams({ q: text, before })}`);
  if (request !== latestRequest) return;
  const open = new Set([...document.querySelectorAll("details[open]")].map((row) => Number(row.dataset.id)));
  const shown = found.slice(0, PAGE_SIZE);
  byId("jobs").replaceChildren(...shown.map((job) => jobRow(job, open.has(job.id))));
  if (shown.length === 0) byId("jobs").append(make("div", { className: "empty" }, text ? "No job matches" : "No jobs yet. Drop a .cnf file into the watched folder."));
  byId("newer").disabled = trail.length === 0;
  byId("older").disabled = found.length <= PAGE_SIZE;
  byId("older").onclick = () => { trail.push(shown.at(-1).id); showJobs(); };
}

let overview = report?.overview;

function draw() {
  if (!overview) return;
  overview.status.solvers.map((s) => s.name).sort().forEach(colour);
  showStatus(overview.status);
  showSchedule(overview.learned);
  showCosts(overview.costs);
}

// Charts and jobs are fetched again only when a job has finished.
async function refresh() {
  try {
    const status = await ask("status");
    if (status.jobs !== overview?.status.jobs) {
      overview = await ask("overview");
      draw();
      await showJobs();
    } else {
      overview.status = status;
      showStatus(status);
    }
  } catch (error) {
    byId("alerts").replaceChildren(make("p", {}, `The daemon does not answer (${error.message}). Trying again…`));
  }
  setTimeout(refresh, 2000);
}

byId("search").value = new URLSearchParams(location.search).get("q") ?? "";
byId("search").oninput = () => { trail.length = 0; showJobs(); };
byId("newer").onclick = () => { trail.pop(); showJobs(); };
addEventListener("resize", draw);
matchMedia("(prefers-color-scheme: dark)").onchange = draw;
if (report) {
  draw();
  showJobs();
} else {
  refresh();
}
