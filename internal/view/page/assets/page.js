// The totals, and the loop that keeps the page up to date.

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
    ["Over a limit", count(t.timeout + t.memout)], ["Bad or failed", count(t.rejected + t.error)], ...(t.cancelled ? [["Cancelled", count(t.cancelled)]] : []),
    ["Mean cost", status.cpu_seconds ? seconds(status.mean_cpu_seconds) : "–"],
  ];
  byId("figures").replaceChildren(...figures.map(([name, value]) => make("div", {}, make("dt", {}, name), make("dd", {}, value))));
  byId("solvers-note").textContent = `Over all results so far${status.superseded ? `, with the ${count(status.superseded)} superseded` : ""}.`;
  fillTable("solvers", ["Solver", "CPU share", "Runs", "Wins"], status.solvers.map((s) => [
    solverLabel(s.name),
    make("span", {}, make("span", { className: "meter", style: `width:${100 * s.cpu_share}px;background:${colour(s.name)}` }), percent(s.cpu_share)),
    count(s.runs), count(s.wins),
  ]));
  byId("workers-section").hidden = !status.workers;
  fillTable("workers", ["Worker", "Solvers", "Cores", "In progress", "Done"], (status.workers ?? []).map((w) => [w.name, w.solvers.join(", "), count(w.cores), count(w.running), count(w.done)]));
}

let overview = report?.overview;

function draw() {
  if (!overview) return;
  overview.status.solvers.map((s) => s.name).sort().forEach(colour);
  showStatus(overview.status);
  showSchedule(overview.learned);
  showComparison(overview.learned);
  showCosts(overview.costs);
}

/** @param {Error} error */
const showOutage = (error) => byId("alerts").replaceChildren(make("p", {}, `The daemon does not answer (${error.message}). Trying again…`));

let nextRefresh, versionShown;

// Charts and results are fetched again only when a job has finished.
async function refresh() {
  try {
    const status = await ask("status"), version = `${status.pid} ${status.jobs + status.superseded}`;
    if (version !== versionShown) {
      overview = await ask("overview");
      draw();
      await loadResults();
      versionShown = version;
    } else {
      overview.status = status;
      showStatus(status);
    }
    await loadQueue();
    showJobs();
  } catch (error) {
    showOutage(error);
  }
  clearTimeout(nextRefresh);
  nextRefresh = setTimeout(refresh, 2000);
}

addEventListener("resize", draw);
matchMedia("(prefers-color-scheme: dark)").onchange = draw;
if (report) {
  draw();
  turnTo([]);
} else {
  refresh();
}
