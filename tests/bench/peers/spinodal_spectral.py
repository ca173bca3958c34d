"""Spinodal decomposition by collocation with cosines, and the exponential Runge-Kutta method of
order 2 (Cox and Matthews 2002). Prints the error of the free energy. Arguments: [points steps]"""
import sys
import numpy as np
from scipy import fft

points, steps = map(int, sys.argv[1:] or (96, 400))
SIDE, END, MOBILITY, KAPPA, ENERGY = 200, 20, 5, 2, 209.42

spacing, step = SIDE / points, END / steps
x = (np.arange(points)[:, None] + 0.5) * spacing
y = x.T
waves = (np.arange(points) * np.pi / SIDE)**2
laplacian = -np.add.outer(waves, waves)


def to_modes(values):
    return fft.dctn(values, norm="ortho")


def to_values(modes):
    return fft.idctn(modes, norm="ortho")


exponent = -MOBILITY * KAPPA * step * laplacian**2
small = exponent > -1e-4
divisor = np.where(small, 1, exponent)
second_weight = np.where(small, 1 / 2 + exponent / 6, (np.expm1(exponent) - exponent) / divisor**2)
first_weight = 1 + exponent * second_weight
damping = np.exp(exponent)
spreading = step * MOBILITY * laplacian


def bulk_change(modes):
    offset = to_values(modes) - 0.5
    return spreading * to_modes(20 * offset * (offset * offset - 0.2**2))


ripple = (np.cos(0.105 * x) * np.cos(0.11 * y) + (np.cos(0.13 * x) * np.cos(0.087 * y))**2
          + np.cos(0.025 * x - 0.15 * y) * np.cos(0.07 * x - 0.02 * y))
state = to_modes(0.5 + 0.01 * ripple)
for _ in range(steps):
    at_start = bulk_change(state)
    state = damping * state + first_weight * at_start
    state += second_weight * (bulk_change(state) - at_start)

c = to_values(state)
density = 5 * ((c - 0.3) * (0.7 - c))**2 - KAPPA / 2 * laplacian * state**2
print("error %.3e" % abs(spacing**2 * density.sum() - ENERGY))
