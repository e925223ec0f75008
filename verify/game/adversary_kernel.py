"""The compiled twin of `adversary.plain_static`.

It sees each buyer's options only by rank, so prices may be of any size. Three things keep it from visiting
every state, and none changes a value:

1. A buyer who can no longer buy, and an offer that nobody left would take, are dropped from the state.
2. Call a group of buyers closed if nobody outside it could ever take an offer that someone in it demands now.
   In any run, the first of the group to arrive still finds her present demand, and the run has the same outcome
   with her moved to the front. So only the moves of one smallest closed group are tried.
3. Welfare to come is never negative, so a move worth at least the worst total so far is skipped.
"""

from __future__ import annotations

from bisect import bisect_right

from verify.game.demand import Option
from verify.runtime.clock import progress, tick
from verify.runtime.errors import TooLarge
from verify.runtime.jit import Ints, compiled, ints, zeros

MAX_STATES = 1 << 25
_SLICE = 1 << 21
_NEVER = 1 << 62
_KEY, _GROUP, _BUYER, _OPTION, _WORST, _GAIN = range(6)
_DEPTH, _STORED, _RESULT = range(3)


@compiled
def find_slot(table: Ints, key: int) -> int:
    """Where `key` is, or belongs, in an open-addressing table of (key, entry) rows. Key 0 marks a free row."""
    slot = ((key ^ key >> 29) * 0x2545F4914F6CDD1D >> 30) & (len(table) - 1)
    while table[slot, 0] != key and table[slot, 0] != 0:
        slot = (slot + 1) & (len(table) - 1)
    return slot


@compiled
def _rehash(old: Ints, new: Ints) -> None:
    for row in range(len(old)):
        if old[row, 0] != 0:
            slot = find_slot(new, old[row, 0])
            new[slot, 0], new[slot, 1] = old[row, 0], old[row, 1]


@compiled
def _trimmed(key: int, m: int, wants: Ints) -> int:
    buyers, offers = 0, 0
    for i in range(len(wants)):
        if key >> (m + i) & 1 and wants[i] & key:
            buyers |= 1 << i
            offers |= wants[i]
    return buyers << m | offers & key


@compiled
def _closed_group(key: int, m: int, start: Ints, rows: Ints, wants: Ints, first: Ints, rivals: Ints) -> int:
    """Also leaves each buyer's best available option in `first`."""
    n = len(wants)
    for i in range(n):
        if key >> (m + i) & 1:
            k = start[i]
            while rows[k, 0] & ~key:
                k += 1
            first[i] = k
            now = 0
            for tied in range(k, rows[k, 2]):
                if not rows[tied, 0] & ~key:
                    now |= rows[tied, 0]
            rivals[i] = 1 << i
            for other in range(n):
                if wants[other] & now:
                    rivals[i] |= 1 << other & key >> m
    smallest = key >> m
    for i in range(n):  # a group inside the current one is at least as good; the last one found has none inside
        if smallest >> i & 1:
            group, expanded = rivals[i], 1 << i
            while group != expanded and group != smallest:
                for other in range(n):
                    if (group & ~expanded) >> other & 1:
                        expanded |= 1 << other
                        group |= rivals[other]
            smallest = group
    return smallest


@compiled
def _search(m: int, start: Ints, rows: Ints, wants: Ints, table: Ints, stack: Ints, firsts: Ints, status: Ints) -> None:
    """Work on the stack for one slice. rows[k] is an option's offers, its value, and the end of those near it."""
    depth, work = status[_DEPTH], 0
    while depth >= 0 and work < _SLICE and 2 * status[_STORED] < len(table):
        frame, first = stack[depth], firsts[depth]
        key, i, k = frame[_KEY], frame[_BUYER], frame[_OPTION]
        work += 1
        if i < 0:
            frame[_GROUP] = _closed_group(key, m, start, rows, wants, first, firsts[-1])
            frame[_WORST] = _NEVER
            work += len(rows) >> 3
        elif k < rows[first[i], 2]:
            frame[_OPTION] = k + 1
            if not rows[k, 0] & ~key and rows[k, 1] < frame[_WORST]:
                after = _trimmed(key ^ 1 << (m + i) ^ rows[k, 0], m, wants)
                slot = find_slot(table, after)
                if table[slot, 0] == after:
                    frame[_WORST] = min(frame[_WORST], rows[k, 1] + table[slot, 1])
                else:
                    frame[_GAIN] = rows[k, 1]
                    depth += 1
                    stack[depth, _KEY], stack[depth, _BUYER] = after, -1
            continue
        i += 1
        while i < len(wants) and not frame[_GROUP] >> i & 1:
            i += 1
        if i < len(wants):
            frame[_BUYER], frame[_OPTION] = i, first[i]
            continue
        slot = find_slot(table, key)
        table[slot, 0], table[slot, 1] = key, frame[_WORST]
        status[_STORED] += 1
        status[_RESULT] = frame[_WORST]
        depth -= 1
        if depth >= 0:
            stack[depth, _WORST] = min(stack[depth, _WORST], stack[depth, _GAIN] + frame[_WORST])
    status[_DEPTH] = depth


def pack(ranked: list[list[Option]], margin: int) -> tuple[Ints, Ints]:
    """Where each buyer's options start, and the options as rows."""
    start, rows = [0], []
    for options in ranked:
        falling = [-option.utility for option in options]
        rows += [(chosen, value, start[-1] + bisect_right(falling, margin - u)) for u, chosen, value in options]
        start.append(len(rows))
    return ints(start), ints(rows).reshape(-1, 3)


class StaticGame:
    def __init__(self, ranked: list[list[Option]], margin: int, offers: int) -> None:
        self.m, self.status, self.table = offers, zeros(3), zeros(1 << 10, 2)
        self.start, self.rows = pack(ranked, margin)
        wants = [0] * len(ranked)
        for i, options in enumerate(ranked):
            for option in options:
                wants[i] |= option.chosen
        self.wants = ints(wants)
        self.stack, self.firsts = zeros(len(ranked) + 1, 6), zeros(len(ranked) + 2, len(ranked))

    def value(self, buyers: int, left: int) -> int:
        """The least welfare to come."""
        key = _trimmed(buyers << self.m | left, self.m, self.wants)
        slot = find_slot(self.table, key)
        if self.table[slot, 0] == key:
            return int(self.table[slot, 1])
        self.stack[0, _KEY], self.stack[0, _BUYER], self.status[_DEPTH] = key, -1, 0
        while True:
            tick()
            if 2 * self.status[_STORED] >= len(self.table):
                self._grow()
            _search(self.m, self.start, self.rows, self.wants, self.table, self.stack, self.firsts, self.status)
            if self.status[_DEPTH] < 0:
                return int(self.status[_RESULT])
            if self.status[_STORED] > 100_000:
                progress(f"adversary: {self.status[_STORED]:,} states")

    def _grow(self) -> None:
        if self.status[_STORED] >= MAX_STATES:
            raise TooLarge(f"the game has more than the limit of {MAX_STATES:,} states")
        larger = zeros(len(self.table) * (4 if len(self.table) < 1 << 22 else 2), 2)
        _rehash(self.table, larger)
        self.table = larger
