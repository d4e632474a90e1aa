"""A drawing of what each size of a loop means. It holds none of the user's text."""


def loop_drawing(shape: str, sizes: tuple[str, ...]) -> str:
    return "<svg></svg>"
