"""One step of a guided job, in parts, for a display that has pictures and buttons."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Instruction:
    """What the person at the bench should do next. It is answered as a prompt is: an empty answer means "done".

    Attributes:
        task: A sentence that says nothing of keys.
        hookup: The name of the connection that it asks for, such as "short". None if nothing is left to connect.
        again: The earlier steps that can be taken again, by answering with their name.
        entry: What the answer should hold, if it is a value. An empty answer then means that there are no more.
    """

    task: str
    hookup: str | None = None
    again: tuple[str, ...] = ()
    entry: str | None = None
