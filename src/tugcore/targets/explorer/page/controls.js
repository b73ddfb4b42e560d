// A slider and a field for each parameter.

import { GROUPS, faultOf, numberIn } from "./parameters.js";

const LOG_STEPS = 200; // along a logarithmic slider
const SLIDER_DIGITS = 3;
const ARROWS = { ArrowUp: 1, ArrowDown: -1 };
const ARROW_FACTOR = 1.1; // where the slider is logarithmic

/** Calls onChange(name, value). Returns a function that shows a cargo's values. */
export function addControls(onChange) {
  const shows = Object.entries(GROUPS).flatMap(([group, parameters]) =>
    parameters.map((parameter) => addControl(group, parameter, onChange)),
  );
  return (cargo) => shows.forEach((show) => show(cargo));
}

function addControl(group, parameter, onChange) {
  const { name, label, low, high, step } = parameter;
  const row = document.getElementById("control").content.cloneNode(true);
  const [slider, field] = row.querySelectorAll("input");
  const scale = step ? linearScale() : logScale(low, high);
  Object.assign(row.querySelector("label"), { textContent: label, htmlFor: name });
  Object.assign(slider, { id: name, min: scale.place(low), max: scale.place(high), step: step ?? 1 });
  field.id = `${name}.typed`;
  field.inputMode = parameter.least < 0 ? "text" : "decimal"; // a keypad of digits has no minus
  const spoken = group === "load" ? label : `${group} ${label}`;
  slider.ariaLabel = spoken;
  field.ariaLabel = `${spoken}, as a number`;

  slider.addEventListener("input", () => onChange(name, scale.value(slider.valueAsNumber)));
  const refusal = row.querySelector("small");
  let present;
  const tryValue = (value) => {
    const fault = faultOf(parameter, value);
    if (!fault) return onChange(name, value);
    refusal.textContent = `Type ${fault}. It is still ${present}.`;
    field.ariaInvalid = true;
  };
  field.addEventListener("change", () => tryValue(numberIn(field.value)));
  field.addEventListener("keydown", (event) => {
    const way = ARROWS[event.key];
    if (!way) return;
    event.preventDefault();
    const next = step ? (present + way * step).toFixed(6) : (present * ARROW_FACTOR ** way).toPrecision(SLIDER_DIGITS);
    tryValue(Number(next));
  });
  document.getElementById(group).append(row);

  return (cargo) => {
    slider.value = scale.place(cargo[name]);
    slider.ariaValueText = cargo[name];
    present = Number(cargo[name].toPrecision(6));
    field.value = present;
    field.ariaInvalid = false;
    refusal.textContent = "";
  };
}

function linearScale() {
  return { place: (value) => value, value: (place) => place };
}

function logScale(low, high) {
  const stride = Math.log(high / low) / LOG_STEPS;
  return {
    place: (value) => Math.round(Math.log(value / low) / stride),
    value: (place) => Number((low * Math.exp(place * stride)).toPrecision(SLIDER_DIGITS)),
  };
}
