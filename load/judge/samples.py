"""The judge's input vectors, in batches. A sample depends only on the inputs and the seed, never on a result."""
import itertools
import math
import random
import re
from typing import NamedTuple

BATCH_INPUTS = 16
BATCH = 1 << BATCH_INPUTS
MAX_STRATA = 17_000
MIN_OPERAND_BITS = 8


class Batch(NamedTuple):
    size: int
    # An integer for each input, with a bit for each vector.
    columns: list
    # The probability that each vector stands for, where they differ.
    weights: list | None = None
    is_exhaustive: bool = False


def recorded(path):
    rows = path.read_text().split()
    yield Batch(len(rows), [int("".join(column), 2) for column in zip(*rows)])


def exhaustive(input_count):
    low = min(input_count, BATCH_INPUTS)
    size = 1 << low
    counter = [int(("1" * (1 << i) + "0" * (1 << i)) * (size >> i + 1), 2) for i in range(low)]
    for high in range(1 << input_count - low):
        constants = [(1 << size) - 1 if high >> i & 1 else 0 for i in range(input_count - low)]
        yield Batch(size, counter + constants, is_exhaustive=True)


def uniform(inputs, count, seed):
    source = random.Random(seed)
    for _ in range(count):
        yield Batch(BATCH, [source.getrandbits(BATCH) for _ in inputs])


def operands_of(inputs):
    """The positions of the inputs NAME[i] for each wide NAME, the most significant first."""
    words = {}
    for position, name in enumerate(inputs):
        if match := re.fullmatch(r"(.*)\[(\d+)\]", name):
            words.setdefault(match[1], []).append((-int(match[2]), position))
    return [[position for _, position in sorted(bits)] for bits in words.values() if len(bits) >= MIN_OPERAND_BITS]


def directed(inputs, count, seed):
    """For the worst case: vectors with few or many ones in each operand, which excite long carries and extremes."""
    source = random.Random(seed)
    operand_of = {position: at for at, bits in enumerate(operands_of(inputs)) for position in bits}
    groups = [operand_of.get(position, -1) for position in range(len(inputs))]
    for batch in range(count):
        majorities = {group: source.getrandbits(BATCH) for group in sorted(set(groups))}
        columns = []
        for group in groups:
            exceptions = source.getrandbits(BATCH)
            for _ in range(batch % 6):
                exceptions &= source.getrandbits(BATCH)
            columns.append(majorities[group] ^ exceptions)
        yield Batch(BATCH, columns)


def stratified(inputs, count, seed):
    """
    For `mred`, where each halving of an operand may add as much to the mean as all larger values do. A stratum fixes,
    for each operand, the run of bits that repeat its top bit, so values near 0 and near all ones are both covered.
    Every batch has a vector of each stratum, and shares out the rest by the square root of the strata's probabilities.
    """
    operands = operands_of(inputs)
    longest = int(MAX_STRATA ** (1 / max(1, len(operands)))) - 1
    # A run of `cap` stands for all that are at least so long.
    caps = [min(len(bits) - 1, longest) for bits in operands]
    strata = list(itertools.product(*(range(cap + 1) for cap in caps)))
    chances = [2.0 ** -sum(min(run + 1, cap) for run, cap in zip(runs, caps)) for runs in strata]
    spare = (BATCH - len(strata)) / sum(map(math.sqrt, chances))
    counts = [1 + int(spare * math.sqrt(chance)) for chance in chances]
    weights = [chance / n for chance, n in zip(chances, counts) for _ in range(n)]
    size = len(weights)

    # For each operand and run, the vectors that have it.
    with_run = [[0] * (cap + 1) for cap in caps]
    for runs, n, end in zip(strata, counts, itertools.accumulate(counts)):
        for masks, run in zip(with_run, runs):
            masks[run] |= ((1 << n) - 1) << end - n

    source = random.Random(seed)
    for _ in range(count):
        columns = [source.getrandbits(size) for _ in inputs]
        for (top, *below), masks in zip(operands, with_run):
            running = (1 << size) - 1
            for position, ending in zip(below, masks[:-1]):
                columns[position] = (columns[position] & ~running) | ((columns[top] ^ ending) & running)
                running ^= ending
        yield Batch(size, columns, weights)
