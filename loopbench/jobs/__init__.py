"""The jobs: each takes sweeps from a source through correction and analysis."""
