// The list of jobs: those without a result, and then a page of results.

const PAGE_SIZE = 15, MOST_OPEN = 10;

/** The page's results, and one more if there is another page. @type {object[]} */
let results = [];
/** The ids that the pages before this one ended with. @type {number[]} */
let trail = [];
/** The first of the waiting jobs, which only the token shows. @type {object[]} */
let waiting = [];
let latestRequest = 0;

const searchText = () => byId("search").value.trim();

/** The daemon's filter, for a report and for open jobs. @param {object} job */
function matches(job) {
  const text = searchText();
  return (job.file.toLowerCase().includes(text.toLowerCase()) || job.status === text || job.solver === text) &&
    ["", job.status].includes(byId("status").value) && (byId("superseded").checked || !job.superseded);
}

async function loadResults() {
  const before = trail.at(-1) ?? 0, number = ++latestRequest;
  const query = new URLSearchParams({ q: searchText(), status: byId("status").value, latest: !byId("superseded").checked, before, limit: PAGE_SIZE + 1 });
  const found = report ? report.jobs.filter((job) => (!before || job.id < before) && matches(job)) : await ask(`jobs?${query}`);
  if (number === latestRequest) results = found;
}

async function loadQueue() {
  const none = !isUnlocked() || overview.status.queued === 0;
  const queue = none ? [] : await withToken(`queue?status=queued&limit=${MOST_OPEN}`).then((response) => response.json(), () => []);
  waiting = queue.map((job) => ({ ...job, job: job.id, solvers: [] }));
}

/** @param {number[]} pages */
function turnTo(pages) {
  trail = pages;
  loadResults().then(showJobs, showOutage);
}

/**
 * Keeps the rows whose key stays, so that a refresh takes away no click, focus or open row.
 * @param {string} id @param {object[]} jobs @param {(job: object) => string} keyOf @param {(job: object) => HTMLElement} build
 */
function showRows(id, jobs, keyOf, build) {
  const box = byId(id), old = new Map([...box.children].map((row) => [row.key, row]));
  const rows = jobs.map((job) => old.get(keyOf(job)) ?? Object.assign(build(job), { key: keyOf(job) }));
  for (const row of old.values()) if (!rows.includes(row)) row.remove();
  rows.forEach((row, i) => box.children[i] === row || box.insertBefore(row, box.children[i] ?? null));
  return rows;
}

/** @param {object} job @param {string} [tag] */
const fileCell = (job, tag) => make("span", { className: "file" }, nameLabel(job.file), tag ? make("span", { className: "tag" }, tag) : "");

/** @param {object} job */
const openCells = (job) => [
  fileCell(job), make("span", { className: job.status }, job.status),
  job.solvers.length === 1 && !job.worker ? solverLabel(job.solvers[0]) : nameLabel(job.solvers.join(", ") + (job.worker ? ` on ${job.worker}` : "")),
  make("span", {}, job.cpu_seconds ? seconds(job.cpu_seconds) : ""),
];

/** @param {object} job @param {boolean} isOpenAgain */
function resultRow(job, isOpenAgain) {
  const started = new Set();
  const steps = job.slices.map((s) => {
    const again = s.restart && started.has(s.solver);
    started.add(s.solver);
    return `${s.solver}${again ? "↻" : ""} ${seconds(s.seconds)}`;
  });
  const bar = make("span", { className: "slices" }, ...job.slices.map((s, i) => make("span", { style: `flex:${(1000 * s.seconds) / job.cpu_seconds};background:${colour(s.solver)}`, title: steps[i] })));
  const facts = `${job.file}; ${new Date(job.finished * 1000).toLocaleString()}; ${count(job.variables)} variables, ${count(job.clauses)} clauses` +
    (job.verified ? `; verified by ${job.verification}` : "") + (job.worker ? `; on ${job.worker}` : "");
  const details = make("details", {},
    make("summary", { className: "cells" }, fileCell(job, job.superseded ? "superseded" : isOpenAgain && "being redone"), make("span", { className: job.status }, job.status),
      job.solver ? solverLabel(job.solver) : make("span", {}), make("span", {}, job.cached ? "cached" : job.cpu_seconds ? seconds(job.cpu_seconds) : ""), bar),
    ...[facts, job.error, ...job.warnings, steps.join(" → ")].filter(Boolean).map((text) => make("p", {}, printable(text))));
  const row = make("div", { className: job.superseded ? "job superseded" : "job" }, details);
  if (isUnlocked() && job.job && !job.superseded && !isOpenAgain) {
    row.append(actionButton(job.status === "sat" || job.status === "unsat" ? "Solution" : "Retry", job));
    if (job.status === "unsat") details.addEventListener("toggle", () => offerEvidence(job, details), { once: true });
  }
  return row;
}

function showJobs() {
  if (!overview) return;
  const status = overview.status, running = status.running.map((job) => ({ ...job, status: "running" }));
  const isRunning = (/** @type {object} */ job) => running.some((other) => other.job === job.job);
  const open = [...running, ...(isUnlocked() ? waiting : []).filter((job) => !isRunning(job))], shownOpen = open.filter(matches).slice(0, MOST_OPEN);
  const openRow = (/** @type {object} */ job) => make("div", { className: "job" }, make("div", { className: "cells" }), isUnlocked() && job.job ? actionButton("Cancel", job) : "");
  showRows("open", shownOpen, (job) => `${job.job ?? job.file} ${isUnlocked()}`, openRow).forEach((row, i) => row.firstChild.replaceChildren(...openCells(shownOpen[i])));
  const isFiltered = Boolean(searchText() || byId("status").value), more = status.queued + running.length - shownOpen.length;
  Object.assign(byId("more-open"), { hidden: isFiltered || more <= 0, textContent: `${count(more)} ${shownOpen.length ? "more " : ""}without a result yet` });

  const shown = results.slice(0, PAGE_SIZE), isOpenAgain = (/** @type {object} */ job) => Boolean(job.job) && open.some((other) => other.job === job.job);
  showRows("jobs", shown, (job) => [job.id, job.job, job.superseded, isOpenAgain(job), isUnlocked()].join(), (job) => resultRow(job, isOpenAgain(job)));
  Object.assign(byId("no-jobs"), {
    hidden: shown.length + shownOpen.length > 0,
    textContent: isFiltered ? "No job matches" : report ? "No jobs" : "No jobs yet. Drop a .cnf file into the watched folder.",
  });
  byId("superseded-label").hidden = status.superseded === 0;
  byId("newer").disabled = trail.length === 0;
  byId("older").disabled = results.length <= PAGE_SIZE;
  showActions();
}

byId("search").value = new URLSearchParams(location.search).get("q") ?? "";
for (const id of ["search", "status", "superseded"]) byId(id).oninput = () => turnTo([]);
byId("newer").onclick = () => turnTo(trail.slice(0, -1));
byId("older").onclick = () => turnTo([...trail, results[PAGE_SIZE - 1].id]);
