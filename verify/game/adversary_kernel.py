"""The compiled twin of `adversary.plain_static`: a worst run under static prices, breadth first.

It sees each buyer's options only by rank, so prices may be of any size. A purchase that is in demand now stays in
demand while it is on sale, so a run keeps its outcome when such a purchase is moved to the front. Among the worst runs
only the first, in the order of this search, has to be found. That allows three savings:

1. A buyer who can no longer buy, and an offer that nobody left would take, are dropped from the state.
2. Call a group of buyers closed if each has a best option that nobody outside could spoil. The first of them to
   arrive makes a purchase that is in demand now. So only the moves of one smallest closed group are tried.
3. A buyer who is passed over *sleeps* until others have spoilt all her best options. Any earlier purchase of hers
   could have been made before she was passed over, in a run that comes first.
"""

from __future__ import annotations

from bisect import bisect_right

import numpy as np

from verify.game.demand import Option
from verify.runtime.clock import progress, tick
from verify.runtime.errors import TooLarge
from verify.runtime.jit import Ints, bit_count, compiled, ints, lowest_bit, zeros

MAX_STATES = 1 << 26
_SLICE = 1 << 22
_CHUNK = 10
OFFERS, VALUE, NEAR, TIED, _RIVALS = range(5)
_KEY, _WELFARE, _ASLEEP, _LINK = range(4)


@compiled
def find_slot(table: Ints, key: int) -> int:
    """Where `key` is, or belongs, in an open-addressing table of (key, entry) rows. Key 0 marks a free row."""
    slot = ((key ^ key >> 29) * 0x2545F4914F6CDD1D >> 30) & (len(table) - 1)
    while table[slot, 0] != key and table[slot, 0] != 0:
        slot = (slot + 1) & (len(table) - 1)
    return slot


@compiled
def _index(nodes: Ints, size: int, table: Ints) -> None:
    for node in range(size):
        slot = find_slot(table, nodes[node, _KEY] + 1)
        table[slot, 0], table[slot, 1] = nodes[node, _KEY] + 1, node


@compiled
def _linked_to(key: int, linked: Ints) -> int:
    """The offers that the buyers in a key might take, and the buyers who might take its offers."""
    found = 0
    for c in range(len(linked)):
        found |= linked[c, key >> _CHUNK * c & (1 << _CHUNK) - 1]
    return found


@compiled
def _link(m: int, start: Ints, rows: Ints, linked: Ints) -> None:
    for i in range(len(start) - 1):
        wanted = 0
        for k in range(start[i], start[i + 1]):
            wanted |= rows[k, OFFERS]
        linked[(m + i) // _CHUNK, 1 << (m + i) % _CHUNK] = wanted
        for j in range(m):
            linked[j // _CHUNK, 1 << j % _CHUNK] |= (wanted >> j & 1) << (m + i)
    for c in range(len(linked)):
        for bits in range(1, 1 << _CHUNK):
            linked[c, bits] = linked[c, bits & -bits] | linked[c, bits & bits - 1]
    for k in range(len(rows)):
        rows[k, _RIVALS] = _linked_to(rows[k, OFFERS], linked) >> m


@compiled
def _closed_group(buyers: int, awake: int, rivals: Ints) -> int:
    """Those awake in a closed group that has few of them."""
    fewest, untried, tried = awake, buyers, 0
    while untried and fewest:
        own = done = untried & -untried
        group = rivals[lowest_bit(own)]
        while group != done and not group & tried:  # it would then hold all of an earlier group
            i = lowest_bit(group & ~done)
            group, done = group | rivals[i], done | 1 << i
        if not group & tried and bit_count(group & awake) < bit_count(fewest):
            fewest = group & awake
        untried, tried = untried ^ own, tried | own
    return fewest


@compiled
def _expand(
    m: int,
    start: Ints,
    rows: Ints,
    linked: Ints,
    layer: Ints,
    out: Ints,
    table: Ints,
    scratch: Ints,
    head: int,
    size: int,
) -> tuple[int, int]:
    """Append the successors of layer[head:] to out[:size], for one slice. Returns the new head and size."""
    first, rivals, work = scratch[0], scratch[1], 0
    while head < len(layer) and work < _SLICE and size + len(rows) <= len(out):
        key, welfare, asleep = layer[head, _KEY], layer[head, _WELFARE], layer[head, _ASLEEP]
        waiting = buyers = key >> m if welfare >= 0 else 0
        while waiting:
            i = lowest_bit(waiting)
            waiting &= waiting - 1
            k, fewest = start[i], buyers
            while rows[k, OFFERS] & ~key:
                k += 1
            for tied in range(k, rows[k, TIED]):
                others = buyers if rows[tied, OFFERS] & ~key else rows[tied, _RIVALS] & buyers | 1 << i
                fewest = others if bit_count(others) < bit_count(fewest) else fewest
            first[i], rivals[i] = k, fewest
            work += rows[k, NEAR] - start[i]
        waiting = _closed_group(buyers, buyers & ~asleep, rivals)
        while waiting:
            i = lowest_bit(waiting)
            waiting &= waiting - 1
            for k in range(first[i], rows[first[i], NEAR]):
                if rows[k, OFFERS] & ~key:
                    continue
                after = key ^ 1 << (m + i) ^ rows[k, OFFERS]
                after &= _linked_to(after, linked)
                sleepers = asleep & after >> m
                suspects = sleepers & rows[k, _RIVALS]
                while suspects:
                    other = lowest_bit(suspects)
                    suspects &= suspects - 1
                    tied = first[other]
                    while tied < rows[first[other], TIED] and rows[tied, OFFERS] & ~after:
                        tied += 1
                    sleepers ^= (tied == rows[first[other], TIED]) << other
                if after and sleepers == after >> m:
                    continue
                slot, reached = find_slot(table, after + 1), welfare + rows[k, VALUE]
                if table[slot, 0]:
                    if out[table[slot, 1], _WELFARE] <= reached:
                        continue
                    out[table[slot, 1], _WELFARE] = -1  # the better prefix comes later in the order, so it goes last
                table[slot, 0], table[slot, 1] = after + 1, size
                out[size, _KEY], out[size, _WELFARE], out[size, _ASLEEP] = after, reached, sleepers
                out[size, _LINK] = head * len(rows) + k
                size += 1
            asleep |= 1 << i
        head += 1
    return head, size


def pack(ranked: list[list[Option]], margin: int) -> tuple[Ints, Ints]:
    """Where each buyer's options start, and the options as rows. NEAR and TIED are where those as good as it end."""
    start, rows = [0], []
    for options in ranked:
        falling, base = [-option.utility for option in options], start[-1]
        rows += [
            (chosen, value, base + bisect_right(falling, margin - u), base + bisect_right(falling, -u), 0)
            for u, chosen, value in options
        ]
        start.append(len(rows))
    return ints(start), ints(rows).reshape(-1, 5)


class StaticGame:
    def __init__(self, ranked: list[list[Option]], margin: int, offers: int) -> None:
        self.ranked, self.m, self.states = ranked, offers, 0
        self.start, self.rows = pack(ranked, margin)
        self.linked = zeros(-(-(len(ranked) + offers) // _CHUNK), 1 << _CHUNK)
        _link(offers, self.start, self.rows, self.linked)

    def _after(self, layer: Ints) -> Ints:
        fixed, scratch = (self.m, self.start, self.rows, self.linked), zeros(2, len(self.ranked))
        head, size, out = 0, 0, zeros(0, 4)
        while head < len(layer):
            tick()
            if self.states + size > MAX_STATES:
                raise TooLarge(f"the game has more than the limit of {MAX_STATES:,} states")
            if size + len(self.rows) > len(out):
                room = 1 << (max(len(layer), size) + len(self.rows)).bit_length()
                before, out, table = out[:size], np.empty((room, 4), np.int64), zeros(2 * room, 2)
                out[:size] = before
                _index(out, size, table)
            head, size = _expand(*fixed, layer, out, table, scratch, head, size)
            if size > 1 << 18:
                progress(f"adversary: {self.states + size:,} states")
        self.states += size
        return out[:size]

    def worst(self) -> list[tuple[int, Option]]:
        """The buyers and options of a worst run. Those left out come last and take nothing."""
        key = (1 << len(self.ranked) + self.m) - 1
        layer, links, ends = ints([[key & _linked_to(key, self.linked), 0, 0, 0]]), list[Ints](), []
        while len(layer):
            for node in np.flatnonzero(layer[:, _KEY] == 0)[-1:].tolist():
                ends.append((layer.item(node, _WELFARE), len(links), node))
            layer = self._after(layer)
            links.append(layer[:, _LINK].copy())
        _, length, node = min(ends)
        moves, listed = [], [(i, option) for i, options in enumerate(self.ranked) for option in options]
        for link in reversed(links[:length]):
            node, k = divmod(link.item(node), len(listed))
            moves.append(listed[k])
        return moves[::-1]
