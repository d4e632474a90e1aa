"""The bench in a browser: a thin layer on the same requests as the command line, with no physics of its own.

It shows results in the words of `report/`, with NiceGUI and the Plotly that it ships.

    server, guard                 listen on loopback, and refuse whatever lacks the token or comes from elsewhere
    session, job                  hold one page's choices. `Session.run` is the one way to run a job: in a thread, and
                                  cancellable
    instruments, uploads, store   all the instruments and files that a page can reach. It never names a path or an
                                  address
    calibrations                  decides which kept calibration may correct which sweeps
    logbook                       keeps each kept loop's measurements, as a folder of ordinary recordings
    found, designing              run a request and keep its sweeps, and do the Design tab's work
    opening, naming, command      open what was saved, name the downloads, and write the command that does the same
    page, views/, components/     the frame, one module with `build(session)` for each tab, and their shared parts
    labels, bare                  put each field's label in the place of its option's name in messages, and give a bare
                                  number the unit that its field shows
    help, help.toml               the help, which also draws on the table of options and the declared codes
    figures                       turns a `Chart` into a Plotly figure

To add a tab, write a module in `views/`, list it in `_VIEWS` in `page.py`, and give it its words in `help.toml`.
"""
