// What takes the token: adding, cancelling and retrying jobs, and downloading their files.

/** It is kept only for this tab. */
let token = report ? null : sessionStorage.getItem("token");
const takesJobs = () => !report && Boolean(overview?.status.takes_jobs);
const isUnlocked = () => takesJobs() && token !== null;

/** @param {string|null} value */
function setToken(value) {
  token = value;
  if (value === null) sessionStorage.removeItem("token");
  else sessionStorage.setItem("token", value);
  showJobs();
}

/** @param {string} path @param {RequestInit} [options] @param {string} [bearer] */
async function withToken(path, options, bearer = token) {
  try {
    return await request(path, { ...options, headers: { Authorization: `Bearer ${bearer}` } });
  } catch (error) {
    if (error.status === 401) setToken(null);
    throw error;
  }
}

/** Adds a line that says how an action goes. @param {string} subject @param {() => Promise<string>} action */
async function tell(subject, action) {
  const line = make("p", { className: "dim" }, printable(`${subject} …`));
  byId("messages").prepend(line);
  try {
    line.textContent = printable(`${subject}: ${await action()}`);
    setTimeout(() => line.remove(), 4000);
  } catch (error) {
    Object.assign(line, { className: "error", textContent: printable(`${subject}: ${error.message}`), onclick: () => line.remove() });
  }
  await refresh();
}

/** An error stays until it is clicked, or the user does something else. */
const clearErrors = () => byId("messages").querySelectorAll(".error").forEach((line) => line.remove());

/** @param {string} path @param {Record<string, string>} parameters @param {File} [body] */
async function post(path, parameters, body) {
  const given = Object.entries(parameters).filter(([, value]) => value);
  const job = await (await withToken(`${path}?${new URLSearchParams(given)}`, { method: "POST", body })).json();
  return job.status === "queued" || job.status === "running" ? "accepted" : job.status;
}

const chosenLimit = () => byId("limit").value.trim();

/** @param {FileList} files */
async function submit(files) {
  clearErrors();
  for (const file of [...files]) await tell(file.name, () => post("jobs", { name: file.name, timeout: chosenLimit() }, file));
}

/** A link could not bear the token. @param {object} job @param {"solution"|"proof"|"core"} part */
async function download(job, part) {
  const href = URL.createObjectURL(await (await withToken(`jobs/${job.job}/${part}`)).blob());
  const name = job.file.split("/").at(-1) + { solution: ".sol", proof: `.${job.proof_format ?? "drat"}`, core: ".core" }[part];
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  return `${part} downloaded`;
}

const ACTIONS = {
  Solution: (/** @type {object} */ job) => download(job, "solution"),
  Proof: (/** @type {object} */ job) => download(job, "proof"),
  Core: (/** @type {object} */ job) => download(job, "core"),
  Cancel: (/** @type {object} */ job) => post(`jobs/${job.job}/cancel`, {}),
  Retry: (/** @type {object} */ job) => post(`jobs/${job.job}/retry`, { timeout: chosenLimit() }),
};

/** @param {keyof ACTIONS} action @param {object} job */
function actionButton(action, job) {
  const button = make("button", { ariaLabel: `${action}: ${job.file}` }, action);
  button.onclick = async () => {
    clearErrors();
    button.disabled = true;
    await tell(job.file, () => ACTIONS[action](job));
    button.disabled = false;
  };
  return button;
}

/** Only the job's own route tells whether it has a proof and a core. @param {object} job @param {HTMLElement} details */
async function offerEvidence(job, details) {
  const { proof, core } = await withToken(`jobs/${job.job}`).then((response) => response.json(), () => ({}));
  if (proof || core) details.append(make("p", {}, proof ? actionButton("Proof", job) : "", core ? actionButton("Core", job) : ""));
}

function showActions() {
  byId("token-form").hidden = !takesJobs() || isUnlocked();
  byId("drop").hidden = !isUnlocked();
  byId("jobs-section").classList.toggle("unlocked", isUnlocked());
}

byId("token-form").onsubmit = (event) => {
  event.preventDefault();
  clearErrors();
  const typed = byId("token").value.trim();
  byId("token").value = "";
  tell("Unlock", async () => {
    if (/[^!-~]/.test(typed)) throw new Error("the token is wrong"); // and no header could hold it
    await withToken("queue?limit=1", {}, typed);
    setToken(typed);
    return "done";
  });
};
byId("lock").onclick = () => setToken(null);
byId("choose").onclick = () => byId("files").click();
byId("files").onchange = () => {
  submit(byId("files").files);
  byId("files").value = "";
};
addEventListener("dragover", (event) => {
  if (!takesJobs() || !event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  if (!takesJobs() || event.dataTransfer.files.length === 0) return;
  event.preventDefault();
  document.body.classList.remove("dragging");
  if (isUnlocked()) submit(event.dataTransfer.files);
  else tell(event.dataTransfer.files[0].name, () => Promise.reject(new Error("enter the token first")));
});
