"""An artery in plane strain, with no pressure in it, pinched between two rigid, frictionless, parallel plates.

The forces are printed by tests/felupe_artery.py, from FElupe on a quarter ring of 128 × 8 quadratic elements; they
differ by less than 0.01 % from those on 64 × 4, and by less than 1.5 % from those of an inextensible thin ring.
"""

INNER_RADIUS, OUTER_RADIUS = 0.9e-3, 1e-3  # m
SHEAR, POISSON = 80e3, 0.499  # the moduli are in Pa
YOUNG = 2 * SHEAR * (1 + POISSON)
BULK = YOUNG / (3 * (1 - 2 * POISSON))
OGDEN_C, OGDEN_M = 2 * SHEAR, 6.83

# The force on one plate per length of the whole ring, in N/m, by law and by the gap between the plates in m.
FORCES: dict = {
    "neo-Hookean": {1.5e-3: 0.07711, 1e-3: 0.1859},
    "Ogden": {1.5e-3: 0.07747, 1e-3: 0.1891},
}
