"""Certificates for the tests of the checker to start from."""

import copy
import json
from functools import cache

import verify


def certify(market, *schemes):
    result = verify.solve(market, schemes or None, certificate=True, timeout=None)
    return json.loads(result.to_certificate())


@cache
def _stored(name, scheme):
    return certify(verify.example(name), scheme)


def stored(name, scheme):
    return copy.deepcopy(_stored(name, scheme))


def bare(buyers, items="a", optimum=1, **parts):
    market = {"items": list(items), "buyers": [{"name": str(i), **buyer} for i, buyer in enumerate(buyers)]}
    claims = [{"scheme": "static-item", "lower": 0, "upper": optimum}]
    return {"format": 1, "market": market, "optimum": optimum, "claims": claims, "strategies": [], "bounds": []} | parts


ONE = [{"values": {"a": 1}}]


STATIC, DYNAMIC = ("three-cycle", "static-item"), ("three-cycle", "dynamic-item")
