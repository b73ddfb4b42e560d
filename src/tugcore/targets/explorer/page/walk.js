// One cargo, followed event by event with Gillespie's method.

import { logAdd } from "./steady.js";

export const KEPT_SECONDS = 30; // of its path
const PATH_POINTS = 3000; // about, within that time
const MOST_EVENTS = 20000; // in one advance; a faster cargo falls behind the clock

export class Walk {
  time = 0; // s
  position = 0; // µm
  path = [{ time: 0, position: 0 }];
  isBound = { plus: [], minus: [] }; // for each motor
  #finest = 0; // s between two points of the path

  /** Go on with another cargo. The motors that it keeps stay as they are. */
  change(cargo, table) {
    const bound = {};
    for (const team of ["plus", "minus"]) {
      const before = this.isBound[team];
      this.isBound[team] = Array.from({ length: cargo[`n_${team}`] }, (_, k) => before[k] ?? false);
      bound[team] = this.isBound[team].filter(Boolean).length;
    }
    this.table = table;
    this.index = bound.plus * table.width + bound.minus;
  }

  get state() {
    return this.table.states[this.index];
  }

  /** Waiting times have no memory, so the one that passes the end can be dropped. */
  advance(seconds) {
    let left = seconds;
    this.#finest = Math.min(KEPT_SECONDS / PATH_POINTS, seconds / 2);
    for (let events = 0; events < MOST_EVENTS; events++) {
      const logTotal = this.state.moves.map((move) => move.logRate).reduce(logAdd);
      const wait = -Math.log(1 - Math.random()) * Math.exp(-logTotal);
      this.#travel(Math.min(wait, left));
      if (wait >= left) break;
      left -= wait;
      this.#make(this.#drawMove(logTotal));
    }
    const isOld = () => this.path.length > 1 && this.path[1].time < this.time - KEPT_SECONDS;
    while (this.path.length > 2 * PATH_POINTS || isOld()) this.path.shift();
  }

  #travel(seconds) {
    this.time += seconds;
    this.position += seconds * this.state.velocity;
    if (this.time - this.path.at(-1).time >= this.#finest) {
      this.path.push({ time: this.time, position: this.position });
    }
  }

  #drawMove(logTotal) {
    let share = Math.random();
    for (const move of this.state.moves) {
      share -= Math.exp(move.logRate - logTotal);
      if (share < 0) return move;
    }
    return this.state.moves.at(-1);
  }

  #make(move) {
    const motors = this.isBound[move.team];
    const able = [...motors.keys()].filter((motor) => motors[motor] !== move.binds);
    motors[able[Math.floor(Math.random() * able.length)]] = move.binds;
    this.index = move.to;
  }
}
