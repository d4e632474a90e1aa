"""Loop physics as pure functions of numpy arrays, in SI units. Arguments broadcast against each other.

Sizes are diameters: `diameter` is the loop's, at the conductor's centre line, and `conductor` is the conductor's
outer one. Time goes as exp(jωt), so an inductor has positive reactance.

Import the module that you need, as in `from loopbench.theory import small_loop`.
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
