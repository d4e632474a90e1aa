"""The bench in a browser: a thin layer on the same requests as the command line, with no physics of its own."""
