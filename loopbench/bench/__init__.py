"""What happens at the instruments: opening them, searching, sweeping and asking the person at the bench.

`search` surveys the range and follows each bend of the trace, `aim` places a resonance from its tails, `plan` shares
out the points, and `live` repeats the scan until noise no longer limits Q. `sparse` does the same for a generator and
an oscilloscope.
"""
