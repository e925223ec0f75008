"""The market, straight from the definitions. A set of items or buyers is a bit mask, in file order."""

from collections.abc import Callable
from functools import cache
from typing import Any

from . import reading
from .reading import Exact, array, at, common, names, need, number, record, table, within

Blocks = tuple[int, ...]
Valuation = Callable[[int], Exact]


def bits(mask: int) -> list[int]:
    return [j for j in range(mask.bit_length()) if mask >> j & 1]


def singles(mask: int) -> Blocks:
    return tuple(1 << j for j in bits(mask))


def without(blocks: Blocks, taken: int) -> Blocks:
    return tuple(block for block in blocks if not block & taken)


class Market:
    def __init__(self, document: Any) -> None:
        items, buyers = record(document, "items", "buyers", optional=("name",))
        need(isinstance(document.get("name", ""), str), "expected a name")
        self.items, self.work, self.unit = names(items), 0, 1
        within(max(len(self.items), len(array(buyers))), reading.MAX_SIDE, "buyers or items")
        self.buyers = names([table(buyer).get("name") for buyer in buyers])
        self.everyone, self.everything = (1 << len(buyers)) - 1, (1 << len(items)) - 1
        self.unit_demand = [buyer.get("type", "unit-demand") == "unit-demand" for buyer in buyers]
        self.value: list[Valuation] = []
        for position, buyer in enumerate(buyers, 1):
            with at(f"buyer {position}"):
                self.value.append(cache(self._valuation(buyer)))
        self.choices, self.optimum = cache(self._choices), cache(self._optimum)

    def spend(self, work: int) -> None:
        self.work += work
        within(self.work, reading.MAX_WORK, "steps of work")

    def _number(self, thing: Any) -> Exact:
        value = number(thing)
        self.unit = common(value, unit=self.unit)
        return value

    def _set(self, listed: Any) -> int:
        need(set(names(listed)) <= set(self.items), "it names an unknown item")
        return sum(1 << self.items.index(name) for name in listed)

    def _row(self, values: Any) -> list[Exact]:
        self._set(list(table(values)))
        self.spend(len(self.items))
        return [self._number(values[name]) if name in values else 0 for name in self.items]

    def _best(self, rows: list[list[Exact]], most: int) -> Valuation:
        """The best `most` items of the best row."""

        def value(held: int) -> Exact:
            self.spend(len(rows))
            sums = (sum(sorted((row[j] for j in bits(held)), reverse=True)[:most]) for row in rows)
            return max(sums, default=0)

        return value

    def _valuation(self, buyer: dict[str, Any]) -> Valuation:
        """Each type is monotone and 0 on the empty set, given the checks made here."""
        kind, everything = buyer.get("type", "unit-demand"), len(self.items)

        def keys(*required: str, also: tuple[str, ...] = ()) -> list[Any]:
            return record(buyer, *required, optional=("name", "type", *also))

        if kind in ("unit-demand", "additive"):
            return self._best([self._row(*keys("values"))], 1 if kind == "unit-demand" else everything)
        if kind == "k-demand":
            k, values = keys("k", "values")
            need(number(k).denominator == 1, "k is not a whole number")
            return self._best([self._row(values)], min(int(number(k)), everything))
        if kind == "budget-additive":
            budget, values = keys("budget", "values")
            cap, additive = self._number(budget), self._best([self._row(values)], everything)
            return lambda held: min(cap, additive(held))
        if kind == "xos":
            return self._best([self._row(clause) for clause in array(*keys("clauses"))], everything)
        if kind == "symmetric":
            by_count = [0, *map(self._number, array(*keys("by_count")))]
            need(by_count == sorted(by_count), "by_count falls")
            return lambda held: by_count[min(held.bit_count(), len(by_count) - 1)]
        if kind == "coverage":
            return self._coverage(*keys("weights", "covers"))
        if kind == "bundles":
            return self._bundles([record(bid, "items", "value") for bid in array(*keys("bundles"))])
        if kind == "assignment":
            return self._assignment([self._row(slot) for slot in array(*keys("slots"))])
        need(kind == "matroid-rank", "unknown type")
        bases = {self._set(base) for base in array(*keys("bases", also=("values",)))}
        return self._matroid(bases, self._row(buyer["values"]) if "values" in buyer else [1] * everything)

    def _coverage(self, weights: Any, covers: Any) -> Valuation:
        coverers = dict.fromkeys(table(weights), 0)
        for item, elements in table(covers).items():
            mask = self._set([item])
            for element in names(elements):
                need(element in coverers, "it names an unknown element")
                coverers[element] |= mask
        elements = [(mask, self._number(weights[element])) for element, mask in coverers.items()]

        def value(held: int) -> Exact:
            self.spend(len(elements))
            return sum(weight for mask, weight in elements if mask & held)

        return value

    def _bundles(self, listed: list[list[Any]]) -> Valuation:
        bids = [(self._set(items), self._number(worth)) for items, worth in listed]
        need(all(mask or not worth for mask, worth in bids), "the empty bundle has a value")

        def value(held: int) -> Exact:
            self.spend(len(bids))
            return max((worth for mask, worth in bids if mask & held == mask), default=0)

        return value

    def _assignment(self, slots: list[list[Exact]]) -> Valuation:
        within(len(slots), 100, "slots")

        @cache
        def best(slot: int, held: int) -> Exact:
            if slot == len(slots):
                return 0
            self.spend(len(self.items))
            return max([best(slot + 1, held)] + [slots[slot][j] + best(slot + 1, held ^ 1 << j) for j in bits(held)])

        return lambda held: best(0, held)

    def _matroid(self, bases: set[int], weights: list[Exact]) -> Valuation:
        need(len({base.bit_count() for base in bases}) == 1, "the bases are not of one size")
        self.spend(len(bases) * len(weights) ** 2)
        items, stubs = singles(self.everything), {base ^ item for base in bases for item in singles(base)}
        for replacements in {sum(item for item in items if stub | item in bases) for stub in stubs}:
            self.spend(len(bases))
            need(all(replacements & base for base in bases), "the bases form no matroid")
        return self._best([[w if base >> j & 1 else 0 for j, w in enumerate(weights)] for base in bases], len(weights))

    def _choices(self, buyer: int, blocks: Blocks) -> dict[int, Exact]:
        """The unions of blocks in which every block adds value for the buyer, with their values."""
        value, unions = self.value[buyer], [0]
        if self.unit_demand[buyer]:  # a second block never adds value to the better of the two
            unions += blocks
        else:
            within(len(blocks), reading.MAX_BLOCKS, "things on sale to one buyer")
            for block in blocks:
                unions += [held | block for held in unions]
        self.spend(len(unions) + 20)
        return {s: value(s) for s in unions if all(value(s ^ block) < value(s) for block in blocks if block & s)}

    def _optimum(self, buyers: int, blocks: Blocks) -> Exact:
        """The best welfare that these buyers can get from whole blocks."""
        if not buyers:
            return 0
        first = bits(buyers)[0]
        if buyers == 1 << first:
            return self.value[first](sum(blocks))
        choices = self.choices(first, blocks)
        self.spend(len(choices))
        return max(worth + self.optimum(buyers ^ 1 << first, without(blocks, s)) for s, worth in choices.items())
