// What has been learned, and what jobs have cost.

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
  values: (/** @type {uPlot} */ _, /** @type {number[]} */ ticks) => ticks.map((tick) => (tick === null ? "" : seconds(tick))),
};

/** @param {object} learned */
function showSchedule(learned) {
  const slices = learned.schedule;
  byId("schedule-summary").textContent = learned.summary;
  byId("schedule-note").textContent = `Who runs when, by the job's CPU time, as long as nobody has answered. Policy ${learned.policy}, ` +
    (learned.jobs ? `from ${count(learned.jobs)} jobs. Each formula gets its own version of it; thin bars are restarts. Point at a slice for the evidence.` : "before its first job.") +
    learned.notes.map((note) => ` ${note}`).join("");
  if (slices.length === 0) return byId("timeline").replaceChildren(make("div", { className: "empty" }, "No solver is in use"));
  const end = slices.at(-1).end, start = Math.min(slices[0].end / 3, end / 30), margin = 20;
  const place = (/** @type {number} */ time) => (100 * Math.log(Math.max(time, start) / start)) / Math.log(end / start);
  const lanes = [...new Set(slices.map((s) => s.solver))].map((solver) => {
    const bars = slices.filter((s) => s.solver === solver).map((s, i) => make("i", {
      className: i > 0 && s.restart ? "again" : "",
      style: `left:${place(s.end - s.seconds)}%;width:${place(s.end) - place(s.end - s.seconds)}%;background:${colour(solver)}`,
      title: `${solver}${i > 0 && s.restart ? ", restarted," : ""} for ${seconds(s.seconds)}: ${s.finished} of ${s.runs} past runs finished here, and ${s.wins} won; ${chance(s.chance)} chance of an answer by ${seconds(s.end)}`,
    }));
    return make("div", { className: "lane" }, nameLabel(solver), make("div", { style: `margin-right:${margin}px` }, ...bars));
  });
  byId("timeline").replaceChildren(...lanes, make("div", { className: "lane chance" }, make("span", { className: "dim", style: "white-space:normal" }, "Chance of an answer"), make("div", { id: "chance" })));
  const isWhole = (/** @type {number} */ tick) => (place(tick) / 100) * byId("chance").clientWidth > 24; // or the edge would cut its label
  chart("chance", {
    padding: [10, margin, 0, 0],
    scales: { x: { time: false, distr: 3, range: () => [start, end] }, y: { range: [0, 1] } },
    axes: [{ ...timeAxis, size: 26, filter: (_, ticks) => ticks.map((tick) => (isWhole(tick) ? tick : null)) }, { size: 0, gap: -40, splits: [0.5, 0.9], values: ["50%", "90%"] }],
    series: [{}, { stroke: theme("accent"), fill: `${theme("accent")}22`, width: 2, points: { show: false } }],
  }, [[start, ...slices.map((s) => s.end)], [0, ...slices.map((s) => s.chance)]]);
}

/** Shows only the solvers whose runs settle which is faster. @param {object} learned */
function showComparison(learned) {
  const all = learned.compared_jobs, own = learned.mean_cpu_seconds, known = learned.alone.filter((a) => a.conclusive);
  const left = known.length < learned.alone.length ? " Too little is known of the other solvers." : "";
  byId("alone-note").textContent = known.length === 0
    ? "Nothing to compare yet. A solver is stopped as soon as another answers, so its own time is mostly unknown. To measure it, run satfolio bench."
    : `Mean CPU time on the latest ${count(all)} formulas. A failure counts as the limit, and ≥ means that some runs were stopped early.${left}`;
  byId("alone").hidden = known.length === 0;
  fillTable("alone", ["Contender", "Time known on", "Mean cost"], [
    [make("b", {}, "satfolio"), `${count(all)} of ${count(all)}`, make("b", {}, seconds(own))],
    ...known.map((a) => [solverLabel(a.solver), `${count(a.measured_jobs)} of ${count(all)}`, `${a.measured_jobs < all ? "≥ " : ""}${seconds(a.mean_seconds_at_least)}`]),
  ]);
}

/** @param {[number, number, number][]} costs */
function showCosts(costs) {
  const span = Math.max(10, Math.round(costs.length / 20));
  byId("cost-note").textContent = `CPU time of the latest ${count(costs.length)} tries with a solver, and the mean of each ${span}.`;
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
    axes: [{ incrs: [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000] }, { ...timeAxis, size: 58 }],
    series: [{}, { stroke: theme("accent"), fill: `${theme("accent")}22`, width: 2, points: { show: answered.length < 20 } }],
  }, [answered.map((_, i) => i + 1), answered]);
}
