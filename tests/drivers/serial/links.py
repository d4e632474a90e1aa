"""A serial link for tests, with no port behind it."""

from loopbench.drivers.link import Glitch


class InstantLink:
    """A subclass's `write` adds each reply to `waiting`. Silence is noticed at once, so no read takes time."""

    serial, waiting = True, b""

    def read_exactly(self, count, timeout):
        data, self.waiting = self.waiting[:count], self.waiting[count:]
        if len(data) < count:
            raise Glitch("silence")
        return data

    def read_until(self, end, timeout):
        return self.read_exactly((self.waiting + end).index(end) + len(end), timeout)

    def drain(self, quiet=0.05):
        return self.read_exactly(len(self.waiting), quiet)

    def pause(self, *_):
        pass

    set_baud = close = pause
