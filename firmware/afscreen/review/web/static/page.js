// What the pages do beyond their links and forms, all of which also work without it.

import { Calipers } from "./calipers.js";

const find = (selector) => document.querySelector(selector);
const phone = matchMedia("(max-width: 640px)");
const calipers = new Calipers();
const requests = new Map();

/** Puts the element `id` of another address in place of this page's. False if it has none. */
async function swap(id, address) {
  requests.get(id)?.abort();
  const request = new AbortController();
  requests.set(id, request);
  const answer = await fetch(address, { signal: request.signal });
  const page = new DOMParser().parseFromString(await answer.text(), "text/html");
  const element = page.getElementById(id);
  if (element) document.getElementById(id).replaceWith(element);
  return Boolean(element);
}

/** Redraws the strip alone, so that a half-written reading stays. */
async function showStrip(address) {
  const focused = document.activeElement.closest("#strip a")?.textContent;
  try {
    if (!(await swap("strip", address))) throw new Error("the answer has no strip");
  } catch (error) {
    if (error.name !== "AbortError") find("#measured").value = "Not redrawn. Reload the page.";
    return;
  }
  history.replaceState(null, "", address);
  calipers.attach(find(".ecg"), find("#measured"));
  [...document.querySelectorAll("#strip a")].find((a) => a.textContent === focused)?.focus();
}

/** The server cuts a strip into shorter rows for a browser that has said it is narrow. */
function fitToWidth({ resized }) {
  document.cookie = `afscreen_narrow=${phone.matches}; path=/; SameSite=Lax`;
  for (const details of document.querySelectorAll("[data-folds]")) details.open = !phone.matches;
  const paper = find(".ecg");
  if (paper && (resized || paper.classList.contains("narrow") !== phone.matches)) {
    showStrip(find("[data-choice=gain] [aria-current]").href);
  }
}

function step(choice, by, { wraps = false } = {}) {
  const links = [...document.querySelectorAll(`[data-choice=${choice}] a`)];
  const at = links.findIndex((link) => link.hasAttribute("aria-current")) + by;
  links[wraps ? at % links.length : at]?.click();
}

function choose(number) {
  const radio = document.querySelectorAll("#reading [name=label]")[number - 1];
  radio?.click();
  radio?.focus({ preventScroll: true }); // From here the browser's own Enter sends the form.
}

const KEYS = {
  1: () => choose(1),
  2: () => choose(2),
  3: () => choose(3),
  4: () => choose(4),
  "+": () => step("speed", 1),
  "=": () => step("speed", 1),
  "-": () => step("speed", -1),
  g: () => step("gain", 1, { wraps: true }),
  i: () => find("[data-choice=invert] a").click(),
  n: () => find("#reading textarea")?.focus(),
  s: () => find("#skip")?.click(),
  ",": () => calipers.walk(-1),
  ".": () => calipers.walk(1),
  escape: () => calipers.drop(),
  "?": () => find(".shortcuts")?.toggleAttribute("open"),
};

function onKey(event) {
  const { target } = event;
  if (event.key === "Enter" && target.closest("#reading") && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    find("#reading [name=next]").click();
  } else if (target.matches("textarea, input:not([type=radio])")) {
    if (event.key === "Escape") target.blur();
  } else if (!(event.ctrlKey || event.metaKey || event.altKey)) {
    const action = KEYS[event.key.toLowerCase()];
    if (action) event.preventDefault();
    action?.();
  }
}

/** The server analyses a large study a few seconds at a time. */
async function finishAnalysis() {
  let link = find("[data-goes-on]");
  while (link && (await swap("methods", link.href))) link = find("[data-goes-on]");
}

function checkSize({ target }) {
  const tooLarge = target.files[0]?.size > Number(target.dataset.maxBytes);
  target.setCustomValidity(tooLarge ? "This file is too large." : "");
  target.reportValidity();
}

if (find(".ecg")) {
  calipers.attach(find(".ecg"), find("#measured"));
  document.addEventListener("keydown", onKey);
  document.addEventListener("click", (event) => {
    const link = event.target.closest("[data-choice] a");
    if (!link) return;
    event.preventDefault();
    showStrip(link.href);
  });
}
find("[data-max-bytes]")?.addEventListener("change", checkSize);
phone.addEventListener("change", () => fitToWidth({ resized: true }));
fitToWidth({ resized: false });
finishAnalysis();
