"""Recordings with an instrument's flaws, from simulators that share no code with tugcore's.

They take plain time steps, and have their own copy of the paper's laws.
"""

import math
from typing import NamedTuple

import numba
import numpy as np
import pandas as pd
from scipy.signal import butter, lfilter

STEP = 1 / 4000  # s
SETTLING = 10  # s before the first sample


class Flaws(NamedTuple):
    """Forces are in pN. The defaults are those of an ideal trap."""

    thermal: float = 0.45  # of a free bead at an instant: √(kT·k) at 50 pN/µm
    relaxation: float = 3e-4  # s, of a free bead
    bound_stiffness: float = 0.0  # that bound motors add, over the trap's
    detector: float = 0.0  # white noise at each step
    offset: float = 0.0  # its standard deviation between beads
    drift: float = 0.0  # likewise, of its change over a trace
    hum: float = 0.0  # its amplitude
    mains: float = 50.0  # Hz
    sampling: str = "means"  # or "picked", or "filtered" and then picked


FLAWED = Flaws(bound_stiffness=1.0, detector=0.05, offset=0.3, drift=0.3, hum=0.1)


def _motor(motor):
    names = "stall_force detachment_force unbinding_rate binding_rate forward_velocity"
    return np.array([getattr(motor, name) for name in [*names.split(), "backward_velocity"]])


@numba.njit(cache=True)
def _balance(plus, minus, i, j, force):
    """The velocity and each team's load, by the paper's SI, "External forces"."""
    if i * plus[0] - j * minus[0] < force:
        velocity, minus_load, plus_load = _winning(minus, plus, j, i, -force)
        return -velocity, plus_load, minus_load
    return _winning(plus, minus, i, j, force)


@numba.njit(cache=True)
def _winning(winner, loser, i, j, force):
    pull, resistance = i * winner[0], j * loser[0]
    velocity = (pull - resistance - force) / (pull / winner[4] + resistance / loser[5])
    if i:
        velocity = min(velocity, winner[4])
    dragged = resistance * (1 + velocity / loser[5])
    return velocity, dragged + force, dragged


@numba.njit(cache=True)
def _stepped(plus, minus, n_plus, n_minus, stiffness, steps, flaws, random):
    thermal, relaxation, bound_stiffness = flaws
    out = np.empty(steps)
    i = j = 0
    force = noise = 0.0
    for step in range(steps):
        rates = [(n_plus - i) * plus[3], 0.0, (n_minus - j) * minus[3], 0.0]
        if i + j:
            velocity, plus_load, minus_load = _balance(plus, minus, i, j, force)
            force += stiffness * velocity * STEP
            rates[1] = i * plus[2] * math.exp(abs(plus_load) / max(i, 1) / plus[1])
            rates[3] = j * minus[2] * math.exp(abs(minus_load) / max(j, 1) / minus[1])
        else:
            force = 0.0
        held = 1 + bound_stiffness * (i + j > 0)
        kept = math.exp(-STEP * held / relaxation)
        noise = kept * noise + thermal * math.sqrt((1 - kept**2) / held) * random.standard_normal()
        out[step] = force + noise
        total = sum(rates)
        if random.random() < -math.expm1(-total * STEP):
            event = np.searchsorted(np.cumsum(np.array(rates)), random.random() * total)
            i += (event == 0) - (event == 1)
            j += (event == 2) - (event == 3)
    return out


@numba.njit(cache=True)
def _stretch(distance, rest_length):
    return np.sign(distance) * np.maximum(np.abs(distance) - rest_length, 0)


@numba.njit(cache=True)
def _stepped_on_springs(motors, signs, springs, stiffness, steps, flaws, random):
    """Each motor has a row of `motors`. The bead is balanced by bisection."""
    spring, rest_length, step_size = springs
    thermal, relaxation, bound_stiffness = flaws
    out = np.empty(steps)
    heads, is_bound = np.zeros(len(signs)), np.zeros(len(signs))
    rates = np.zeros((len(signs), 2))  # to bind or unbind, and to step
    rates[:, 0] = motors[:, 3]
    ways = signs.copy()
    bead = noise = 0.0
    due = random.exponential() / rates.sum()
    for step in range(steps):
        while due < step * STEP:
            event = np.searchsorted(np.cumsum(rates), random.random() * rates.sum())
            motor = event // 2
            if event % 2:
                heads[motor] += ways[motor] * step_size
            else:
                is_bound[motor], heads[motor] = 1 - is_bound[motor], bead
            low, high = -2.0, 2.0
            for _ in range(30):
                bead = (low + high) / 2
                pulls = spring * is_bound * _stretch(heads - bead, rest_length)
                low, high = (bead, high) if pulls.sum() > stiffness * bead else (low, bead)
            for k, (stall, detachment, unbinding, binding, forward, backward) in enumerate(motors):
                load = signs[k] * pulls[k]
                speed = (forward if load < stall else backward) * min(1 - load / stall, 1)
                leaving = unbinding * math.exp(abs(load) / detachment)
                rates[k] = (leaving, abs(speed) / step_size) if is_bound[k] else (binding, 0.0)
                ways[k] = signs[k] * np.sign(speed)
            due += random.exponential() / rates.sum()
        held = 1 + bound_stiffness * (is_bound.sum() > 0)
        kept = math.exp(-STEP * held / relaxation)
        noise = kept * noise + thermal * math.sqrt((1 - kept**2) / held) * random.standard_normal()
        out[step] = stiffness * bead + noise
    return out


def _forces(cargo, *common):
    plus, minus = _motor(cargo.plus), _motor(cargo.minus)
    if not cargo.is_elastic:
        return _stepped(plus, minus, cargo.n_plus, cargo.n_minus, *common)
    motors = np.array([plus] * cargo.n_plus + [minus] * cargo.n_minus)
    signs = np.array([1.0] * cargo.n_plus + [-1.0] * cargo.n_minus)
    springs = (cargo.plus.stiffness, cargo.plus.rest_length, cargo.plus.step_size)
    return _stepped_on_springs(motors, signs, tuple(map(float, springs)), *common)


def trapped(cargo, flaws, seed, beads=6, seconds=100, rate=200, stiffness=50):
    """A table as `read_traces` takes it."""
    random = np.random.default_rng(seed)
    stride = round(1 / rate / STEP)
    time = np.arange(round(seconds / STEP)) * STEP
    tables = []
    for bead in range(beads):
        steps = len(time) + round(SETTLING / STEP)
        force = _forces(cargo, stiffness, steps, flaws[:3], random)[-len(time) :]
        force += flaws.detector * random.standard_normal(len(time))
        mains = flaws.mains + random.uniform(-0.05, 0.05)
        force += flaws.hum * np.sin(2 * np.pi * (mains * time + random.random()))
        slope = random.normal(0, flaws.drift) * (time / seconds - 0.5)
        wandering = np.cumsum(random.normal(0, flaws.drift / 3 / len(time) ** 0.5, len(time)))
        force += random.normal(0, flaws.offset) + slope + wandering
        if flaws.sampling == "means":
            force = force.reshape(-1, stride).mean(axis=1)
        elif flaws.sampling == "filtered":
            force = force[0] + lfilter(*butter(4, 1 / stride), force - force[0])[::stride]
        else:
            force = force[::stride]
        tables.append(pd.DataFrame({"trace": bead, "time": time[::stride], "force": force}))
    return pd.concat(tables, ignore_index=True)


class Movie(NamedTuple):
    """The defaults are those of an ideal one. Times are in s, and lengths in µm."""

    interval: float = 0.1
    fewest_points: int = 3  # of a track that the tracker keeps
    noise: float = 0.02
    bleaching_rate: float = 0.05
    loss_rate: float = 0.0  # at which a track breaks, or reaches its microtubule's end
    stuck: float = 0.0  # the share of the motors that stay put until they bleach
    reversed: float = 0.0  # the share of the microtubules that point the other way
    spread: float = 0.0  # degrees, by which they turn either way from x
    duration: float = 120


def landed(motor, movie, seed, landings=600):
    """Single motors, as `read_tracks` gives them."""
    random = np.random.default_rng(seed)
    clock = np.arange(0, movie.duration, movie.interval)
    tables = []
    for track in range(landings):
        is_stuck = random.random() < movie.stuck
        rate = movie.bleaching_rate + (0 if is_stuck else motor.unbinding_rate + movie.loss_rate)
        start = random.uniform(-5, movie.duration)
        frame = np.flatnonzero((clock >= start) & (clock < start + random.exponential(1 / rate)))
        angle = random.uniform(-movie.spread, movie.spread) + 180 * (
            random.random() < movie.reversed
        )
        walked = (clock[frame] - start) * motor.forward_velocity * (not is_stuck)
        x, y = (
            random.uniform(0, 80) + random.normal(walked * turn(np.radians(angle)), movie.noise)
            for turn in (np.cos, np.sin)
        )
        if len(frame) >= movie.fewest_points:
            columns = {"track": track, "frame": frame, "time": clock[frame], "x": x, "y": y}
            tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)
