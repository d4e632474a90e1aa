"""Fitting equivalent circuits to a sweep, by Bayesian model selection. `survey.survey` is the way in.

The code uses these words:

    window      the points of the sweep that a model is fitted to
    model       a circuit's response with its parameters and their priors
    contest     the comparison of models by their posterior probability (`contest.py`)
    hypothesis  one kind of cable, feed or fault that could stand before a fed loop (`posterior.py`)
    odds        a prior weight, relative to the others (`priors.py`)
    tolerance   the analyser's systematic error, as one standard deviation in S
    cause       one independent error at one standard deviation. A budget line is a group of causes
    pole        a resonance as a circle in S, found with no circuit in mind

In a contest, each circuit is fitted to the same points, and gets a posterior probability from its χ², its number of
parameters and its prior odds. `contest.py`, `solver.py`, `fitting.py` and `posterior.py` give the equations.

    survey                      puts the winners of the two kinds of contest together
    resonances, poles, tails    find the places that look like resonances, and hold a contest round each
    whole                       holds a contest for the whole sweep, among coils, heavily damped loops and what is no
                                loop. If none fits, it tries less of the sweep
    circuits/                   one file for each `Circuit`: its models, what it measures, its netlist and its drawing
    priors                      the prior odds of each circuit, with where each figure comes from
    contest                     scores the models, and knows none of them by name
    reading, spoilers           pick the winner, and hold the contest again if the residuals suggest another resonance,
                                a step, smoothing or sway
    fitting, solver, algebra,   least squares, and the budget of each parameter
    outliers
    fed/, posterior             a loop behind a feed, and the hypotheses about its cable and feed, weighed on one fit
    lumped, lengths, line       circuits that are given by their impedance, each with and without a line in front
    divided, resistors          put each circuit behind an oscilloscope's divider, and try other sense resistors
    joint, shared_cable         fit several bands through one cable
    finding, rivals, checks,    put the rivals into the budget, warn or refuse, and find the lowest SWR and its edges
    match, edges

The score does not decide everything. These rules stand beside it:

- Among circuits that are nearly as likely, `reading.py` reports the one that claims least.
- `spoilers.py` confirms steps, smoothing and sway by tests on the residuals, because the score hardly sees them.
- `survey.py` drops a resonance that the whole sweep's winner explains. It makes one a warning if that winner could not
  be a loop's feed, as above a coil's self-resonance.
- `coil_signs.py` recognises a coil that was wired between the ports, before any contest.
- `checks.py` refuses a winner whose values could mislead even with their intervals.

A fit works on about 100 averaged points, so its time goes into NumPy's calls and not into their size. To speed it up,
make fewer calls. A model that is fitted often can give its own `slopes`.
"""
