"""The command line that does what the page did."""

import os
import shlex
import subprocess
from collections.abc import Mapping, Sequence


def command(name: str, options: Mapping[str, object], files: Sequence[str] = ()) -> str:
    """Options go by their names in Python. Empty ones are left out, True is a flag, and a list repeats its option."""
    words = ["loopbench", name, *(f"./{file}" if file.startswith("-") else file for file in files)]
    for key, given in options.items():
        for value in given if isinstance(given, list) else [given]:
            if value:
                words += [f"--{key.replace('_', '-')}", *([] if value is True else [str(value).strip()])]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
