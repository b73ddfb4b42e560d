// The physics: from a cargo to the velocity, loads and rates of each state, as in model/rates.py.
// A cargo has its numbers under names such as "minus.stall_force", in pN, s and µm.

// Team forces closer than this, relatively, are equal: 3 × 1.1 is not 3.3 in floating point.
const EQUAL_FORCES = 1e-14;

/** The states in the order n₊·width + n₋. Rates are logarithms, because they can overflow. */
export function rateTable(cargo) {
  const width = cargo.n_minus + 1;
  const states = [];
  for (let nPlus = 0; nPlus <= cargo.n_plus; nPlus++) {
    for (let nMinus = 0; nMinus <= cargo.n_minus; nMinus++) {
      const plus = teamOf(cargo, "plus", nPlus);
      const minus = teamOf(cargo, "minus", nMinus);
      const { velocity, load } = balance(plus, minus, cargo.external_force, cargo.drag);
      const here = states.length;
      const moves = [
        { team: "plus", binds: true, to: here + width, logRate: logBinding(plus, minus) },
        { team: "plus", binds: false, to: here - width, logRate: logUnbinding(plus, load.plus) },
        { team: "minus", binds: true, to: here + 1, logRate: logBinding(minus, plus) },
        { team: "minus", binds: false, to: here - 1, logRate: logUnbinding(minus, load.minus) },
      ].filter((move) => move.logRate > -Infinity);
      states.push({ bound: { plus: nPlus, minus: nMinus }, velocity, load, moves });
    }
  }
  return { width, states };
}

function teamOf(cargo, team, bound) {
  return {
    bound,
    unbound: cargo[`n_${team}`] - bound,
    stallForce: bound * cargo[`${team}.stall_force`],
    detachmentForce: bound * cargo[`${team}.detachment_force`],
    unbindingRate: cargo[`${team}.unbinding_rate`],
    bindingRate: cargo[`${team}.binding_rate`],
    coordination: cargo.coordination,
    forward: cargo[`${team}.forward_velocity`],
    backward: cargo[`${team}.backward_velocity`],
  };
}

/** The cargo's velocity and each team's load. A positive force points to the minus end. */
function balance(plus, minus, force, drag) {
  const surplus = plus.stallForce - minus.stallForce - force;
  if (Math.abs(surplus) <= EQUAL_FORCES * (plus.stallForce + minus.stallForce)) {
    return { velocity: 0, load: { plus: plus.stallForce, minus: minus.stallForce } };
  }
  if (surplus > 0) {
    const { speed, winnerLoad, loserLoad } = winningBalance(plus, minus, force, drag);
    return { velocity: speed, load: { plus: winnerLoad, minus: loserLoad } };
  }
  const { speed, winnerLoad, loserLoad } = winningBalance(minus, plus, -force, drag);
  return { velocity: 0 - speed, load: { plus: loserLoad, minus: winnerLoad } };
}

/** The winner sets the direction, and the force opposes it. */
function winningBalance(winner, loser, force, drag) {
  const friction = winner.stallForce / winner.forward + loser.stallForce / loser.backward + drag;
  if (friction === 0) {
    return { speed: 0, winnerLoad: 0, loserLoad: 0 }; // no motor and no drag
  }
  let speed = (winner.stallForce - loser.stallForce - force) / friction;
  if (winner.bound > 0) {
    speed = Math.min(speed, winner.forward); // an assisting load does not speed a motor up
  }
  const loserLoad = loser.stallForce * (1 + speed / loser.backward);
  const winnerLoad = winner.bound > 0 ? loserLoad + force + drag * speed : 0;
  return { speed, winnerLoad, loserLoad };
}

function logBinding(team, opponent) {
  const hindered = opponent.bound > 0 ? 1 - team.coordination : 1;
  return Math.log(team.unbound * team.bindingRate * hindered);
}

function logUnbinding(team, load) {
  if (team.bound === 0) return -Infinity;
  return Math.log(team.bound * team.unbindingRate) + Math.abs(load) / team.detachmentForce;
}
