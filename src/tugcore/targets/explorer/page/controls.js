// A slider and a field for each parameter.

import { GROUPS, faultOf } from "./parameters.js";

const LOG_STEPS = 200; // along a logarithmic slider
const SLIDER_DIGITS = 3;

/** Calls onChange(name, value) or onFault(text). Returns a function that shows a cargo's values. */
export function addControls(onChange, onFault) {
  const shows = Object.entries(GROUPS).flatMap(([group, parameters]) =>
    parameters.map((parameter) => addControl(group, parameter, onChange, onFault)),
  );
  return (cargo) => shows.forEach((show) => show(cargo));
}

function addControl(group, parameter, onChange, onFault) {
  const { name, label, low, high, step } = parameter;
  const row = document.getElementById("control").content.cloneNode(true);
  const [slider, field] = row.querySelectorAll("input");
  const scale = step ? linearScale() : logScale(low, high);
  Object.assign(row.querySelector("label"), { textContent: label, htmlFor: name });
  Object.assign(slider, { id: name, min: scale.place(low), max: scale.place(high), step: step ?? 1 });
  field.id = `${name}.typed`;
  const spoken = group === "load" ? label : `${group} ${label}`;
  slider.ariaLabel = spoken;
  field.ariaLabel = `${spoken}, as a number`;

  slider.addEventListener("input", () => onChange(name, scale.value(slider.valueAsNumber)));
  field.addEventListener("change", () => {
    const fault = faultOf(parameter, field.valueAsNumber);
    if (fault) onFault(fault);
    else onChange(name, field.valueAsNumber);
  });
  document.getElementById(group).append(row);

  return (cargo) => {
    slider.value = scale.place(cargo[name]);
    slider.ariaValueText = cargo[name];
    field.value = Number(cargo[name].toPrecision(6));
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
