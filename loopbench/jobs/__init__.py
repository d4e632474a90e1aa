"""The jobs: each takes sweeps from a source through correction and analysis.

Each job has a file here, with its request and the public function that builds and runs it. Making a request checks its
options, and `run(record)` does the work. A command or a tab of the page builds the same request.

A job that gives results is an `AnalysisRequest`, whose `run` calls these in turn:

    measured()       the request with sweeps in the place of its `bench`. A job that can be live needs it
    without_files()  the request with its sweeps' files read, for a recording. A job that takes files needs it
    analyse()        the results, with no instrument. Every job needs it

`run` then fills each result's `inputs` from the request's fields, and applies `limits` and `compare`. A recording keeps
the request as `analyse` gets it, and `replay` builds it again. So the names of a request's fields are part of the
recording's format: add fields with defaults, and never rename one.

`failures.py` keeps one failure from costing the other results. `batch.py` runs a request on many files. On Linux it
copies the process for each further core, which is safe while there is only one thread. Elsewhere it starts fresh
processes, if the batch is long enough to pay for their imports.

A generator and an oscilloscope need no job of their own, since `bench/pair.py` makes them into an analyser.
`history.py` has no request, because it reads saved results. Only to draw a sweep, or to fit several bands together,
does it go back to a recording's sweeps, through `logged_sweeps.py`.

To add a job, follow `predict.py` and `cli/predict.py`, which are the shortest example, or `field.py` for a live one.

1. Put the physics in `analysis/`, as a function that returns `Result`s, and any steps at the instruments in `bench/`.
2. Declare its options as a group of rows in `options/`, and list the job's groups in `COMMANDS` there.
3. In `jobs/NAME.py`, subclass `AnalysisRequest` as a frozen, keyword-only dataclass. Give it a `name`, a field for each
   option and `analyse`, and check the options in `__post_init__`. The public function beside it calls `from_options`.
4. List the request in `REQUESTS` in `replay.py`. A field of a new class needs an entry in `recording/arguments.py`.
5. In `cli/NAME.py`, mark the command `@with_options`, naming the few that most people need, and hand the request to
   `run_once`. Import the job inside the command, so that `--help` stays quick, and list the command in `cli/app.py`.
6. Export the function in `loopbench/__init__.py`. Add its lines to `tests/public.txt`, and a row to `docs/python.md`.
"""
