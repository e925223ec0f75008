"""The test that a list of sets is the list of a matroid's bases."""

from __future__ import annotations

from collections import defaultdict
from itertools import chain

from verify.market import fields
from verify.market.forms import MAX_TABLE_ITEMS
from verify.market.sets import mask_of, members, pick, singles
from verify.runtime.errors import InputError, TooLarge, at, quote


def checked_bases(given: object) -> tuple[tuple[str, ...], ...]:
    """The bases, or an InputError that shows where the exchange axiom fails."""
    bases = []
    for position, base in enumerate(fields.sequence(given), 1):
        with at(f"base {position}"):
            bases.append(fields.names(base))
            if len(bases[-1]) != len(bases[0]):
                raise InputError(f"it has {len(bases[-1])} items and base 1 has {len(bases[0])}, so this is no matroid")
    if not bases:
        raise InputError("a matroid has at least one base; write [[]] for a buyer who wants nothing")
    ground = list(dict.fromkeys(chain(*bases)))
    if len(ground) > MAX_TABLE_ITEMS:
        raise TooLarge(f"they name {len(ground)} items; the limit for this type is {MAX_TABLE_ITEMS}")
    masks = list(dict.fromkeys(mask_of(map(ground.index, base)) for base in bases))

    # The exchange axiom, regrouped: the items that complete a base less one item must meet every base.
    completions: dict[int, int] = defaultdict(int)
    for mask in masks:
        for item in singles(mask):
            completions[mask ^ item] |= item
    holding = [int("".join("01"[mask >> j & 1] for mask in reversed(masks)), 2) for j in range(len(ground))]
    for completing, stub in {completing: stub for stub, completing in completions.items()}.items():
        unmet = (1 << len(masks)) - 1
        for j in members(completing):
            unmet &= ~holding[j]
        if unmet:
            dropped = completing & -completing
            first, second = (", ".join(pick(ground, m)) for m in (stub | dropped, masks[unmet.bit_length() - 1]))
            raise InputError(
                f"they form no matroid: no item of the base {quote(second)} can replace "
                f"{quote(pick(ground, dropped)[0])} in the base {quote(first)}"
            )
    return tuple(bases)
