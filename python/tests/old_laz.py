"""A writer for version 1 of LASzip's colours and extra bytes, which no package here can write.

It need not be trusted: the tests use a file only once LASzip has read the right records from it.
"""

from collections import defaultdict
from itertools import accumulate


class Model:
    """Adaptive frequencies of some symbols."""

    def __init__(self, symbols):
        self.counts, self.total, self.cycle = [1] * symbols, 0, symbols
        self.update()
        self.cycle = self.left = (symbols + 6) // 2

    def update(self):
        """Recompute the intervals. The files here are too short for the counts to be halved."""
        self.total += self.cycle
        self.starts = [2**31 // self.total * it >> 16 for it in accumulate([0, *self.counts[:-1]])]
        self.cycle = self.left = min(5 * self.cycle // 4, 8 * (len(self.counts) + 6))


class Encoder:
    """An arithmetic coder whose output is one long integer, so that carries need no care."""

    def __init__(self):
        self.low, self.length, self.size, self.models = 0, 2**32 - 1, 4, {}

    def narrow(self, start, end):
        """Keep a part of the interval."""
        self.low, self.length = self.low + start, end - start
        while self.length < 2**24:
            self.low, self.length, self.size = self.low << 8, self.length << 8, self.size + 1

    def symbol(self, name, symbols, symbol):
        """Write a symbol with the model of this name."""
        model = self.models.get(name) or self.models.setdefault(name, Model(symbols))
        edges = [it * (self.length >> 15) for it in model.starts] + [self.length]
        self.narrow(edges[symbol], edges[symbol + 1])
        model.counts[symbol] += 1
        model.left -= 1
        if model.left == 0:
            model.update()

    def residual(self, name, bits, context, value):
        """Write a residual from -128 to 127 other than 0 and 1, and return its size."""
        size = (value - 1 if value > 0 else -value).bit_length()
        self.symbol((name, "size", context), bits + 1, size)
        self.symbol((name, size), 2**size, value - 1 if value > 0 else value + 2**size - 1)
        return size


def random_points(rng, count, extra_bytes):
    """Return records of point format 2, and the stream that codes them."""
    choices = [it for it in range(-128, 128) if it not in (0, 1)]
    encoder, steps, point = Encoder(), defaultdict(lambda: [0] * 3), [0] * 3
    rest = bytearray(rng.bytes(14 + extra_bytes))
    records = [bytes(12) + rest]
    for _ in range(count - 1):
        sizes = []
        for axis in range(3):
            context = sum(sizes) // max(axis, 1)
            step = int(rng.choice(choices))
            sizes.append(encoder.residual(axis, 32, context, step))
            if axis < 2:
                step += sorted(steps[axis][-3:])[1]
                steps[axis].append(step)
            point[axis] += step
        encoder.symbol("fields of the point that change", 64, 0)
        changed = int(rng.integers(64))
        encoder.symbol("bytes of the colour that change", 64, changed)
        places = [("colour", at, 8 + at) for at in range(6) if changed >> at & 1]
        for name, context, at in places + [("extra", it, 14 + it) for it in range(extra_bytes)]:
            step = int(rng.choice(choices))
            encoder.residual(name, 8, context, step)
            rest[at] = (rest[at] + step) % 256
        records.append(b"".join(it.to_bytes(4, "little", signed=True) for it in point) + rest)
    return b"".join(records), records[0] + encoder.low.to_bytes(encoder.size, "big")
