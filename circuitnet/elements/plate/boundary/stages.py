"""The order in which to eliminate the currents between a plate's tiles and cores.

Neighbouring pieces are merged again and again, always the two whose union has the shortest boundary. The
links between them can then be eliminated. Like nested dissection, this keeps the dense matrices small.
"""

import heapq

import numpy as np

from circuitnet.arrays import Ints

FEWEST = 15
"""Fewer links than this wait for the next merge, which saves more overhead than it adds arithmetic."""


def merging_stages(ends: Ints, count: int) -> Ints:
    """A stage for each link. `ends` is (links, 2), the two of `count` pieces that it joins, or one twice."""
    between: list[dict[int, list[int]]] = [{} for _ in range(count)]
    waiting: list[list[int]] = [[] for _ in range(count)]
    for link, (one, other) in enumerate(ends.tolist()):
        if one == other:
            waiting[one].append(link)
        else:
            between[other][one] = between[one].setdefault(other, [])
            between[one][other].append(link)
    sizes = [sum(map(len, each.values())) for each in between]

    def offer(one: int, other: int) -> tuple[int, int, int]:
        shared = len(between[one][other])
        # A small piece that mostly borders a large one costs nothing to take in.
        union = sizes[one] + sizes[other] - 2 * shared
        return (union if union > max(sizes[one], sizes[other]) else 0), one, other

    offers = sorted(offer(one, other) for one in range(count) for other in between[one] if one < other)
    stages, stage = np.zeros(len(ends), int), 0
    while offers:
        _, one, other = best = heapq.heappop(offers)
        if other not in between[one]:
            continue
        if offer(one, other) != best:
            heapq.heappush(offers, offer(one, other))
            continue
        if len(between[one]) < len(between[other]):
            one, other = other, one
        shared = between[one].pop(other)
        del between[other][one]
        sizes[one] += sizes[other] - 2 * len(shared)
        for third, links in between[other].items():
            del between[third][other]
            between[one][third] = between[third][one] = between[one].get(third, []) + links
            heapq.heappush(offers, offer(one, third))
        between[other], waiting[one], waiting[other] = {}, waiting[one] + waiting[other] + shared, []
        if len(waiting[one]) >= FEWEST:
            stages[waiting[one]], stage, waiting[one] = stage, stage + 1, []
    for links in filter(None, waiting):
        stages[links], stage = stage, stage + 1
    return stages
