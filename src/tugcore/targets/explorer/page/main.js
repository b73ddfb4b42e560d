// The page: it holds the cargo, and ties the model to the controls and the drawings.

import { drawStates, drawTrajectory, drawVelocities } from "./charts.js";
import { addControls } from "./controls.js";
import { maximaOf, motilityOf, rareKinds } from "./motility.js";
import { PARAMETERS, withValue } from "./parameters.js";
import { rateTable } from "./rates.js";
import { aboutReversals, reversalTime } from "./reversals.js";
import { drawScene } from "./scene.js";
import { addressOf, configEntry, readAddress } from "./sharing.js";
import { logSteadyState } from "./steady.js";
import { Walk } from "./walk.js";

const LONGEST_FRAME = 0.1; // s; a tab that was hidden does not catch up
const ADDRESS_DELAY = 100; // ms; browsers drop changes of the address that come too fast
const DEFAULT_NAME = "explored";

const element = (id) => document.getElementById(id);
const { presets, leftOut, motilityInWords, rarePeak } = JSON.parse(element("data").textContent);
const page = { cargo: presets[0].cargo, walk: new Walk(), isPlaying: true };
const showValues = addControls(setValue);

function solve(cargo) {
  const table = rateTable(cargo);
  const logP = logSteadyState(table);
  const maxima = maximaOf(table, logP);
  const probability = logP.map(Math.exp);
  const parts = table.states.map((state, index) => state.velocity * probability[index]);
  const meanVelocity = parts.reduce((sum, part) => sum + part);
  const motility = motilityOf(table, logP, maxima);
  const secondsAReversal = reversalTime(table, logP);
  return { table, probability, maxima, meanVelocity, motility, secondsAReversal };
}

function setValue(name, value) {
  const { cargo, notes } = withValue(page.cargo, name, value);
  setCargo(cargo, notes);
}

function setCargo(cargo, notes = []) {
  page.cargo = cargo;
  page.solved = solve(cargo);
  page.walk.change(cargo, page.solved.table);
  showValues(cargo);
  showPreset(cargo);
  element("notes").textContent = notes.join(" ");
  showSteadyState(page.solved);
  drawAll();
  share();
}

/** Of several equal presets, the chosen one stays. The entry after them all stands for none. */
function showPreset(cargo) {
  const list = element("preset");
  const areEqual = presets.map((preset) =>
    PARAMETERS.every(({ name }) => preset.cargo[name] === cargo[name]),
  );
  if (!areEqual[list.selectedIndex]) list.selectedIndex = [...areEqual, true].indexOf(true);
}

function showSteadyState({ table, probability, maxima, motility, meanVelocity, secondsAReversal }) {
  const symbol = motility === "unbound" ? motility : `(${motility.replace("-", "−")})`;
  const rare = rareKinds(table, probability, maxima, rarePeak);
  const words = [motilityInWords[motility], ...rare.map((kind) => `(${kind}) is hardly ever visited`)];
  element("motility").textContent = `${symbol} ${words.join("; ")}`;
  element("mean").textContent = `mean ${Number(meanVelocity.toFixed(3)) + 0} µm/s`;
  element("reversals").textContent = aboutReversals(table, secondsAReversal);
}

function share() {
  const name = element("name").value.trim() || DEFAULT_NAME;
  element("entry").textContent = configEntry(name, page.cargo);
  element("copied").textContent = "";
  clearTimeout(page.addressTimer);
  const address = addressOf(name, page.cargo);
  page.addressTimer = setTimeout(() => history.replaceState(null, "", address), ADDRESS_DELAY);
}

function followAddress() {
  const { name, cargo, notes } = readAddress(location.hash, presets[0].cargo);
  element("name").value = name ?? DEFAULT_NAME;
  setCargo(cargo, notes);
}

async function copyEntry() {
  try {
    await navigator.clipboard.writeText(element("entry").textContent);
    element("copied").textContent = "Copied.";
  } catch {
    element("entry").closest("details").open = true;
    getSelection().selectAllChildren(element("entry"));
    element("copied").textContent = "The browser did not allow that. Copy the selected text.";
  }
}

/** Leaving a field can show or hide a message, which would move the button from under the pointer. */
function takeFocusOnlyOnClick(button) {
  button.addEventListener("mousedown", (event) => event.preventDefault());
  button.addEventListener("click", () => button.focus());
}

function setPlaying(isPlaying) {
  page.isPlaying = isPlaying;
  element("play").textContent = isPlaying ? "Pause" : "Play";
}

function drawMoving() {
  drawScene(element("scene"), page.cargo, page.walk);
  drawTrajectory(element("trajectory"), page.walk, Number(element("speed").value));
  drawStates(element("states"), page.solved, page.walk.state);
}

function drawAll() {
  drawMoving();
  drawVelocities(element("velocities"), page.solved);
}

function animate(now) {
  const seconds = Math.min((now - (page.lastFrame ?? now)) / 1000, LONGEST_FRAME);
  page.lastFrame = now;
  if (page.isPlaying) {
    page.walk.advance(seconds * Number(element("speed").value));
    drawMoving();
  }
  requestAnimationFrame(animate);
}

element("preset").prepend(...presets.map((preset) => new Option(preset.label)));
element("preset").addEventListener("change", (event) => {
  page.walk = new Walk();
  setCargo(presets[event.target.selectedIndex].cargo);
});
document.querySelectorAll("button, summary").forEach(takeFocusOnlyOnClick);
element("play").addEventListener("click", () => setPlaying(!page.isPlaying));
element("speed").addEventListener("change", drawMoving);
element("copy").addEventListener("click", copyEntry);
element("name").addEventListener("input", share);
addEventListener("hashchange", followAddress);
addEventListener("resize", drawAll);
if (leftOut.length) element("left-out").textContent = `So these are left out: ${leftOut.join(", ")}.`;
setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches);
followAddress();
requestAnimationFrame(animate);
