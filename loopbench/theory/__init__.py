"""Loop physics as pure functions of numpy arrays, in SI units. Arguments broadcast against each other.

Sizes are diameters: `diameter` is the loop's, at the conductor's centre line, and `conductor` is the conductor's
outer one. Time goes as exp(jωt), so an inductor has positive reactance.

Import the module that you need, as in `from loopbench.theory import small_loop`.

A function's docstring gives its equation, its range, its reference and its check. A reference names the standard
result, and the check is what vouches for the code. `pytest tests/theory tests/loop tests/analysis` runs the checks. A
figure is the largest difference that was found, or the test's tolerance where it says "within".

NEC-2 is an antenna simulator. For a circle or a square it means the runs in fixtures/nec/circles: 23 of four circles,
with D/d from 75 to 1000 and a circumference C from 0.04 to 2.5 λ, and two of a square. For other windings it means the
18 loops in fixtures/nec/shapes. No check is a measurement unless it says so.
"""

__all__ = [
    "circuit",
    "constant_current",
    "ferrite",
    "fourier",
    "inductance",
    "large_loop",
    "proximity",
    "receiving",
    "rod",
    "skin",
    "small_loop",
    "square_loop",
    "toroid",
]
