"""Motion about the Sun alone, for thousands of trial orbits at once. Units are au and days.

A trial that has no solution comes back as NaN, so call these under `np.errstate(all="ignore")`.
"""

import numpy as np

from bomfit.core.arrays import Floats, Ints, Mask, dot, length
from bomfit.core.constants import GM_SUN

_KEPLER_ITERATIONS, _LAMBERT_ITERATIONS = 5, 9
_CONVERGED = 1e-7


def lambert_velocity(
    start: Floats, end: Floats, days: Floats, turns: Ints, is_second: Mask, pole: Floats
) -> Floats:
    """The velocity at `start`, shape (N, 3), of the orbit that is at `end` after `days`.

    The orbit runs anticlockwise as seen from the side of `pole`, and makes this many whole `turns` on the
    way. With one or more there are two such orbits, and `is_second` chooses. The variables and the first
    guesses are those of Izzo 2015, Celest. Mech. Dyn. Astron. 121, 1.
    """
    r1, r2, chord = length(start), length(end), length(end - start)
    semiperimeter = (r1 + r2 + chord) / 2
    normal = np.cross(start, end)
    sense = np.where(dot(normal, pole) < 0, -1.0, 1.0)  # -1 if it goes the long way round
    normal *= (sense / length(normal))[:, None]
    shape = sense * np.sqrt(1 - chord / semiperimeter)
    x = _solve_time_of_flight(shape, days * np.sqrt(2 * GM_SUN / semiperimeter**3), turns, is_second)
    y = np.sqrt(1 - shape**2 * (1 - x**2))
    scale, rho = np.sqrt(GM_SUN * semiperimeter / 2) / r1, (r1 - r2) / chord
    radial = scale * (shape * y - x - rho * (shape * y + x))
    transverse = scale * np.sqrt(1 - rho**2) * (y + shape * x)
    return (radial[:, None] * start + transverse[:, None] * np.cross(normal, start)) / r1[:, None]


def positions_after(position: Floats, velocity: Floats, days: Floats) -> Floats:
    """Where each of N orbits is after each of its M `days`. The result has the shape (N, M, 3)."""
    r = length(position)[:, None]
    inverse_a = 2 / r - dot(velocity, velocity)[:, None] / GM_SUN
    bound = inverse_a[:, 0] > 0
    f, g = np.empty((2, *days.shape))
    for rows, sign in ((bound, 1), (~bound, -1)):
        if rows.any():
            radial = dot(position[rows], velocity[rows])[:, None]
            f[rows], g[rows] = _lagrange(r[rows], radial, np.abs(inverse_a[rows]), days[rows], sign)
    return f[:, :, None] * position[:, None] + g[:, :, None] * velocity[:, None]


def _lagrange(r: Floats, radial: Floats, inverse_a: Floats, days: Floats, sign: int) -> tuple[Floats, Floats]:
    """f and g, such that the position is f r0 + g v0. `sign` is 1 for ellipses and -1 for hyperbolas."""
    sine, cosine = (np.sin, np.cos) if sign > 0 else (np.sinh, np.cosh)
    rate = np.sqrt(GM_SUN * inverse_a**3)
    e_cos, e_sin = 1 - sign * r * inverse_a, radial * np.sqrt(inverse_a / GM_SUN)
    e = np.sqrt(e_cos**2 + sign * e_sin**2)
    first = np.arctan2(e_sin, e_cos) if sign > 0 else np.arcsinh(e_sin / e)
    mean = sign * (first - e_sin) + rate * days
    anomaly = (
        mean + 0.85 * e * np.sign(np.sin(mean))
        if sign > 0
        else np.sign(mean) * np.log(2 * np.abs(mean) / e + 1.8)
    )
    for _ in range(_KEPLER_ITERATIONS):  # Laguerre's method, which converges from almost anywhere
        s, c = e * sine(anomaly), e * cosine(anomaly)
        miss, slope = sign * (anomaly - s) - mean, sign * (1 - c)
        anomaly -= 5 * miss / (slope + np.sqrt(np.abs(16 * slope**2 - 20 * miss * s)))
    turned = anomaly - first
    return 1 - 2 * sine(turned / 2) ** 2 / (r * inverse_a), days - sign * (turned - sine(turned)) / rate


def _solve_time_of_flight(shape: Floats, time: Floats, turns: Ints, is_second: Mask) -> Floats:
    """The x at which the scaled time of flight is `time`, by Halley's method. x is under 1 for an ellipse."""
    cubed = shape**2 * shape  # numpy takes thirty times as long over a third power
    at_0, at_1 = np.arccos(shape) + shape * np.sqrt(1 - shape**2), 2 / 3 * (1 - cubed)
    direct = np.select(
        [time >= at_0, time < at_1],
        [(at_0 / time) ** (2 / 3) - 1, 2.5 * at_1 / time * (at_1 - time) / (1 - shape**2 * cubed) + 1],
        2 ** (np.log(time / at_0) / np.log(at_1 / at_0)) - 1,
    )
    ratio = np.where(is_second, 8 * time / (np.pi * turns), np.pi * (turns + 1) / (8 * time)) ** (2 / 3)
    x = np.where(turns == 0, direct, (ratio - 1) / (ratio + 1))
    for _ in range(_LAMBERT_ITERATIONS):
        room = 1 - x**2
        y, root = np.sqrt(1 - shape**2 * room), np.sqrt(np.abs(room))
        sine = (y - x * shape) * root
        angle = np.where(room > 0, np.arctan2(sine, x * y + shape * room), np.arcsinh(sine))
        flight = ((angle + np.pi * turns) / root - x + shape * y) / room
        slope = (3 * flight * x - 2 + 2 * cubed * x / y) / room
        curve = (3 * flight + 5 * x * slope + 2 * (1 - shape**2) * cubed / (y**2 * y)) / room
        miss = flight - time
        x = x - 2 * miss * slope / (2 * slope**2 - miss * curve)
    return np.where(np.abs(miss) < _CONVERGED * time, x, np.nan)
