// The job that is being set up: its files and choices, and what the server offers for them.

import { get, post } from "./server.js";

const OF_ANY_PRINTER = ["copies", "pages", "password"];
const OF_ONE_PAPER = ["media_type", "quality", "darkness", "speed", "screen", "dpi", "unmeasured"];

export const job = {
  /** Each has an `id` and a `name`, and may have a `picture`, a count of `pages` and a cropped `area`. */
  files: [],
  /** Options by name, as text. What is absent is left to its default. */
  choices: {},
  offer: { fields: {} },
  /** Settles once the offer fits the choices. */
  ready: Promise.resolve(),
};

export const lists = { printers: [], kinds: [], papers: [] };

const identities = new Map(); // What each printer calls itself, which outlasts its name and address.

const events = new EventTarget();

/** "lists" and "offer" come when those change, and "job" when anything that is printed does. */
export const on = (name, listener) => events.addEventListener(name, listener);

export const tell = (name) => events.dispatchEvent(new Event(name));

export const paperNamed = (name) => lists.papers.find((paper) => paper.name === name);

/** The paper's measurements that hold on this printer, or for a file of this kind. */
export const measuredOn = (paper, { printer, device }) =>
  (paper?.measured ?? []).filter((way) => {
    if (way.identity && way.identity === identities.get(printer)) return true;
    if (way.printer) return way.printer === printer;
    const kind = device ?? lists.printers.find(({ value }) => value === printer)?.device;
    return way.device ? way.device === kind : true;
  });

export async function refreshLists() {
  const [printers, papers] = await Promise.all([get("printers"), get("papers")]);
  Object.assign(lists, printers, papers);
  tell("lists");
}

/** Takes up the choices of the last visit, as far as what they name is still there. */
export async function recallChoices() {
  job.choices = await get("choices");
  await (job.ready = askOffer());
}

/** An empty value clears a choice. A measured paper brings its printer and its settings. */
export function choose(changes) {
  const next = { ...job.choices };
  const newPrinter = "printer" in changes;
  const paper = paperNamed(changes.paper);
  const leavesPrinter = paper?.measured.length > 0 && !measuredOn(paper, next).length;
  for (const name of Object.keys(next)) {
    const isOfOldPrinter = (newPrinter || leavesPrinter) && !OF_ANY_PRINTER.includes(name);
    if (isOfOldPrinter || (paper?.measured.length && OF_ONE_PAPER.includes(name))) delete next[name];
  }
  if (paper) delete next.unmeasured;
  job.choices = Object.fromEntries(Object.entries({ ...next, ...changes }).filter(([, value]) => value));
  if (["printer", "device", "paper"].some((name) => name in changes)) job.ready = askOffer();
  else tell("job");
  return job.ready.then(() => post("choices", job.choices));
}

let asked = 0;

async function askOffer() {
  const turn = ++asked;
  const offer = await offerFor(job.choices);
  if (turn !== asked) return job.ready;
  job.offer = offer;
  for (const name of ["printer", "device", "paper"]) if (offer[name]) job.choices[name] = offer[name];
  for (const name of offer.refusal ? [] : Object.keys(job.choices)) {
    if (!(name in offer.fields)) delete job.choices[name];
  }
  tell("offer");
  tell("job");
}

export async function offerFor(choices) {
  const offer = await post("offer", choices).catch((error) => ({ fields: {}, refusal: { error: error.message } }));
  if (offer.printer) identities.set(offer.printer, offer.identity);
  return offer;
}

/** What the server needs to show, download or print the job. */
export function request(changes = {}) {
  const choices = { ...job.choices, ...changes };
  if (job.files.some((file) => file.area)) {
    const edges = (area) => area?.map((share) => `${(100 * share).toFixed(3)}%`).join() ?? "";
    choices.area = job.files.map((file) => edges(file.area)).join(";");
  }
  return { files: job.files.map((file) => file.id), choices };
}

/** The changes that put the job on another paper of the same printer. */
export const onPaper = (name) => ({
  ...(paperNamed(name)?.measured.length && Object.fromEntries(OF_ONE_PAPER.map((each) => [each, ""]))),
  paper: name,
});
