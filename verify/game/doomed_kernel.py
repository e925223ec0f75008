"""The compiled twin of `Doom.plain_openings`; it returns the same openings in the same order."""

from __future__ import annotations

import numpy as np

from verify.game.adversary_kernel import find_slot, pack
from verify.game.demand import Option
from verify.game.doomed import Opening
from verify.market.optimum_kernel import all_states
from verify.market.scaled import Scaled
from verify.runtime.clock import tick
from verify.runtime.errors import TooLarge
from verify.runtime.jit import Ints, compiled, ints, zeros

MAX_NODES = 1 << 24
_TABLE_BITS = 22
_SLICE = 1 << 17
_KEY, _WELFARE, _COST, _PARENT = range(4)


@compiled
def _expand(
    m: int, start: Ints, rows: Ints, likes: Ints, target: int, nodes: Ints, table: Ints, head: int, stop: int, size: int
) -> int:
    """Append the successors of nodes[head:stop]. Returns the new number of nodes, or -1 if they do not fit."""
    for parent in range(head, stop):
        key = nodes[parent, _KEY]
        for i in range(len(likes)):
            if not key >> (m + i) & 1:
                continue
            first = start[i]
            while rows[first, 0] & ~key:
                first += 1
            cost, liked = nodes[parent, _COST], likes[i] & key
            while liked:
                liked &= liked - 1
                cost += 1
            for k in range(first, rows[first, 2]):
                welfare = nodes[parent, _WELFARE] + rows[k, 1]
                if rows[k, 0] & ~key or welfare >= target:
                    continue
                after = key ^ 1 << (m + i) ^ rows[k, 0]
                slot = find_slot(table, after + 1)
                node = table[slot, 1]
                if table[slot, 0] == 0:
                    if size == len(nodes):
                        return -1
                    node, size = size, size + 1
                    table[slot, 0], table[slot, 1] = after + 1, node
                elif welfare > nodes[node, _WELFARE] or (welfare == nodes[node, _WELFARE] and cost >= nodes[node, _COST]):
                    continue
                nodes[node, _KEY], nodes[node, _WELFARE] = after, welfare
                nodes[node, _COST], nodes[node, _PARENT] = cost, parent
    return size


@compiled
def _matchings(m: int, start: Ints, edges: Ints, keys: Ints, cache: Ints, out: Ints, scratch: Ints) -> None:
    """The optimum of each state of a unit-demand market, whose (item, value) edges are listed buyer by buyer."""
    price, owner, distance, via, queue = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    utility, held = scratch[5], scratch[6]
    for position in range(len(keys)):
        key = keys[position]
        slot = ((key ^ key >> 29) * 0x2545F4914F6CDD1D >> 30) & (len(cache) - 1)
        if cache[slot, 0] != key:
            welfare, sold = 0, 0
            for newcomer in range(len(start) - 1):
                if not key >> (m + newcomer) & 1:
                    continue
                # A shortest path ends at an unsold item, or at a buyer who gives up: `quitter`, at length `length`.
                i, base, seen, closed, count, quitter, length, j = newcomer, 0, 0, 0, 0, newcomer, 0, -1
                held[i], utility[i] = -1, 0
                while True:
                    for e in range(start[i], start[i + 1]):
                        k = edges[e, 0]
                        if (key & ~closed) >> k & 1:
                            through = base - edges[e, 1] + (price[k] if sold >> k & 1 else 0)
                            if not seen >> k & 1:
                                seen |= 1 << k
                                queue[count], distance[k], via[k] = k, through, i
                                count += 1
                            elif through < distance[k]:
                                distance[k], via[k] = through, i
                    j = -1
                    for q in range(count):
                        if not closed >> queue[q] & 1 and distance[queue[q]] < (length if j < 0 else distance[j]):
                            j = queue[q]
                    if j < 0 or not sold >> j & 1:
                        break
                    closed |= 1 << j
                    i = owner[j]
                    base = distance[j] + utility[i]
                    if base < length:
                        quitter, length = i, base
                if j < 0:
                    j, held[quitter] = held[quitter], -1
                else:
                    length, price[j] = distance[j], 0
                    sold |= 1 << j
                for q in range(count):
                    k = queue[q]
                    if closed >> k & 1:
                        price[k] += length - distance[k]
                        utility[owner[k]] -= length - distance[k]
                utility[newcomer] = -length
                welfare -= length
                while j >= 0:
                    i = via[j]
                    owner[j] = i
                    held[i], j = j, held[i]
            cache[slot, 0], cache[slot, 1] = key, welfare
        out[position] = cache[slot, 1]


class Searcher:
    def __init__(self, market: Scaled) -> None:
        self.market, self.likes = market, ints([form.support for form in market.forms])
        self.nodes = zeros(1 << 10, 4)
        self.optima = None
        if self._tabulates(market):
            self.optima = all_states([form.menu for form in market.forms], market.m)
        else:
            edges = [[(j, value) for j, value in enumerate(row) if value] for row in market.matrix or ()]
            self.start = np.cumsum(ints([0, *map(len, edges)]))
            self.edges = ints([edge for row in edges for edge in row]).reshape(-1, 2)
            self.cache, self.scratch = zeros(1 << 20, 2), zeros(7, max(market.n, market.m))

    @staticmethod
    def _tabulates(market: Scaled) -> bool:
        if market.n + market.m > _TABLE_BITS:
            return False
        return sum(1 << (i + market.m - s.bit_count()) for i, f in enumerate(market.forms) for s in f.menu) < 1 << 29

    @classmethod
    def suits(cls, market: Scaled) -> bool:
        return cls._tabulates(market) or market.matrix is not None

    def rest(self, keys: Ints) -> Ints:
        """The optimum of each state."""
        if self.optima is not None:
            return np.asarray(self.optima[keys])
        out = zeros(len(keys))
        for head in range(0, len(keys), _SLICE):
            tick()
            part = slice(head, head + _SLICE)
            _matchings(self.market.m, self.start, self.edges, keys[part].copy(), self.cache, out[part], self.scratch)
        return out

    def openings(self, ranked: list[list[Option]], target: int, most: int) -> list[Opening]:
        start, rows = pack(ranked, 0)
        capacity = 1 << 10
        while (found := self._search(start, rows, target, most, capacity)) is None:
            if capacity >= MAX_NODES:
                raise TooLarge(f"the game has more than the limit of {MAX_NODES:,} states")
            capacity *= 4
        return found

    def _search(self, start: Ints, rows: Ints, target: int, most: int, capacity: int) -> list[Opening] | None:
        market = self.market
        if len(self.nodes) < capacity:
            self.nodes = zeros(capacity, 4)
        nodes, table = self.nodes[:capacity], zeros(2 * capacity, 2)
        nodes[0] = market.everyone << market.m | market.everything, 0, 0, -1
        begin, end, size = 0, 1, 1
        while begin < end:
            step = max(1, 32 * _SLICE // len(rows))
            for head in range(begin, end, step):
                tick()
                size = _expand(market.m, start, rows, self.likes, target, nodes, table, head, min(head + step, end), size)
                if size < 0:
                    return None
            begin, end = end, size
            layer = nodes[begin:end]
            doomed = np.flatnonzero(layer[:, _WELFARE] + self.rest(layer[:, _KEY]) < target)
            if len(doomed):
                cheapest = doomed[np.argsort(layer[doomed, _COST], kind="stable")[:most]]
                return [self._opening(begin + node) for node in cheapest.tolist()]
        return []

    def _opening(self, node: int) -> Opening:
        steps = []
        while node:
            parent = self.nodes.item(node, _PARENT)
            change = self.nodes.item(node, _KEY) ^ self.nodes.item(parent, _KEY)
            steps.append(((change >> self.market.m).bit_length() - 1, change & self.market.everything))
            node = parent
        return tuple(reversed(steps))
