"""The exact characteristic function of a displacement, for any chain of states with velocities.

With the probabilities p, the generator Q and the velocities V, over a lag τ it is

    φ(k) = p · exp((Q + ikV) τ) · 1

An exposure weights V by a ramp at either end. Jumps and motion are split in steps of at most 1/32
of a frame (Strang, SIAM J Numer Anal 5:506, 1968), so that one real exponential serves every k.
"""

import math

import numpy as np
from scipy.linalg import expm

from tugcore.compiled import kernel, small_step
from tugcore.exact.chains import Chain
from tugcore.exact.interpolation import Grid
from tugcore.exact.products import row_times, zeros
from tugcore.model.vectors import wide_vectors

_STEPS = 32  # in an exposure, and in the rest of the first frame
_SQUARINGS = 6  # a later frame has 2⁶ steps
_SPEEDS_AN_OCTAVE = 4  # the fastest speed is rounded up to one of these, so that grids serve again
_SLOWEST = 1e-12  # µm/s


class Lags:
    """The pairs of a lag and a wave number at which φ is wanted, and how the frames are taken."""

    def __init__(self, lag: np.ndarray, wave: np.ndarray, interval: float, exposure: float) -> None:
        """Lags are powers of two in frames, waves are in 1/µm, and the other two in seconds."""
        self.wave = wave
        self.interval = interval
        self.exposure = exposure
        self.doublings = np.log2(lag).astype(int)
        self.is_negative = wave < 0
        # Wave numbers that differ only by rounding errors count as one.
        sizes = np.abs(wave)
        rounded = sizes.astype(np.float32)
        _, first, self.place = np.unique(rounded, return_index=True, return_inverse=True)
        self._distinct = sizes[first]
        self._most_doublings = np.zeros(len(first), int)
        np.maximum.at(self._most_doublings, self.place, self.doublings)
        self._grids: dict[int, tuple[Grid, Grid]] = {}

    def grids(self, fastest: float) -> tuple[Grid, Grid]:
        """For the longest lag, and within that one for a single frame."""
        grade = math.ceil(_SPEEDS_AN_OCTAVE * math.log2(max(fastest, _SLOWEST)))
        if grade not in self._grids:
            in_a_frame = 2 ** (grade / _SPEEDS_AN_OCTAVE) * self.interval
            of_lags = Grid(self._distinct, reach=(2 ** self.doublings.max() + 1) * in_a_frame)
            self._grids[grade] = of_lags, Grid(of_lags.waves, reach=in_a_frame)
        return self._grids[grade]

    def most_doublings(self, grid: Grid) -> np.ndarray:
        """For each wave of a grid. Only low ones serve the long lags."""
        return grid.highest(self._most_doublings)


def characteristic(chain: Chain, wanted: Lags) -> np.ndarray:
    """φ for each pair of a lag and a wave number."""
    of_lags, of_frame = wanted.grids(fastest=float(np.abs(chain.velocity).max()))
    exposure = wanted.exposure
    steps = np.array([exposure, wanted.interval - exposure]) / _STEPS
    steps = np.append(steps, wanted.interval / 2**_SQUARINGS)
    later = expm(chain.generator * steps[2])
    # Without an exposure, or with a whole one, a step of the first frame is two later ones.
    is_whole = exposure in (0, wanted.interval)
    exposed, dark = (
        [later @ later] * 2 if is_whole else expm(chain.generator * steps[:2, None, None])
    )
    states = len(chain.velocity)
    jumps = zeros(4, states, states)
    jumps[..., :states] = exposed, exposed.T, dark, later

    # For each wave: the rows of one frame's matrix, and then the two vectors.
    frames = zeros(len(of_frame.waves), states + 2, states)
    work = zeros(states + 2, states)
    _fill_frames(jumps, steps, chain.velocity, chain.probability, of_frame.waves, frames, work)
    by_lag = zeros(len(of_lags.waves), wanted.doublings.max() + 1)
    _fill_lags(of_frame.interpolated(frames), wanted.most_doublings(of_lags), by_lag, work)

    found = of_lags.interpolated(by_lag)[wanted.place, wanted.doublings]
    return np.where(wanted.is_negative, found.conj(), found)


@kernel
def _fill_frames(
    jumps: np.ndarray,
    steps: np.ndarray,
    velocity: np.ndarray,
    probability: np.ndarray,
    waves: np.ndarray,
    frames: np.ndarray,
    work: np.ndarray,
) -> None:
    """exp((Q + ikV)·interval), p carried through the first frame, and 1 back through an exposure.

    `steps` has the seconds of a step in the exposure, in the rest of the frame, and in a later
    frame. `jumps` has exp(Q·step) for the first, its transpose, and the same for the other two.
    """
    wide_vectors()
    states = len(velocity)
    for k in range(len(waves)):
        frame = frames[k]
        for state in range(states):
            frame[states, state] = probability[state]
            frame[states + 1, state] = 1.0
        for part in range(3):
            is_exposed = part < 2
            step = steps[0 if is_exposed else 1]
            if step > 0:
                vector = frame[states + (part == 1)]
                _carry(vector, jumps[part], velocity, waves[k] * step, is_exposed, work)

        turn = work[states]
        for state in range(states):
            turn[state] = _turned(waves[k] * steps[2] * velocity[state] / 2)
        for state in range(states):
            for other in range(states):
                frame[state, other] = turn[state] * jumps[3, state, other] * turn[other]
        for squaring in range(_SQUARINGS):  # an even number, so it ends where it began
            power = work if squaring % 2 else frame
            square = frame if squaring % 2 else work
            for state in range(states):
                row_times(power[state], power[:states], square[state])


@small_step
def _turned(angle: float) -> complex:
    return complex(math.cos(angle), math.sin(angle))


@small_step
def _carry(
    vector: np.ndarray,
    jump: np.ndarray,
    velocity: np.ndarray,
    phase: float,
    is_ramp: bool,
    work: np.ndarray,
) -> None:
    """Through all steps, each of which turns a state by `phase` times its velocity.

    On a ramp, step j has only the share (j + ½) / steps of that.
    """
    turn = work[0]
    rise = work[1]
    turned = work[2]
    for state in range(len(velocity)):
        half_turn = phase * velocity[state] / 2
        turn[state] = _turned(half_turn / _STEPS / 2 if is_ramp else half_turn)
        rise[state] = turn[state] * turn[state] if is_ramp else 1.0
    for _ in range(_STEPS):
        for state in range(len(velocity)):
            turned[state] = vector[state] * turn[state]
        row_times(turned, jump, vector)
        for state in range(len(velocity)):
            vector[state] *= turn[state]
            turn[state] *= rise[state]


@kernel
def _fill_lags(
    frames: np.ndarray, most_doublings: np.ndarray, by_lag: np.ndarray, work: np.ndarray
) -> None:
    """φ at lags of 1, 2, 4 … frames: the left vector goes on frame by frame, to meet the right."""
    wide_vectors()
    states = frames.shape[1] - 2
    for k in range(len(frames)):
        matrix = frames[k, :states]
        for state in range(states):
            work[1, state] = frames[k, states, state]
        lag = 1
        for doubling in range(most_doublings[k] + 1):
            while lag < 1 << doubling:
                row_times(work[lag & 1], matrix, work[~lag & 1])
                lag += 1
            total = 0j
            for state in range(states):
                total += work[lag & 1, state] * frames[k, states + 1, state]
            by_lag[k, doubling] = total
