"""The linear program over worlds, solved exactly.

The programs are tiny, and their answers must be exact and tell open ends from closed ones, which
a floating-point solver cannot; importing one would also cost more than all of a query's work.
"""

from collections.abc import Sequence

from hedgerow.reasoning.engines.modal.degrees import STEP, STEPS


def least_failure(
    worlds: Sequence[int], bounds: Sequence[tuple[int, int]], goal: int
) -> int | None:
    """The least probability of the worlds that lack the bit `goal`; None if nothing is feasible.

    A world is a set of bits. Each bound is a bit, and the degree that its worlds must reach.
    This is the dual simplex method under Bland's rule, with fraction-free pivots. The last two
    columns are the right-hand side, and its infinitesimal part.
    """
    height = len(bounds) + 1
    rows = [[int(not world & bit) for world in worlds] for bit, _ in bounds] + [[-1] * len(worlds)]
    sides = [(STEPS - low // STEP, -(low % STEP > 0)) for _, low in bounds] + [(-STEPS, 0)]
    for n, (row, side) in enumerate(zip(rows, sides, strict=True)):
        row += [*(int(n == m) for m in range(height)), *side]
    costs = [int(bool(goal) and not world & goal) for world in worlds] + [0] * (height + 2)
    basis, divisor = [len(worlds) + n for n in range(height)], 1
    while short := [n for n, row in enumerate(rows) if (row[-2], row[-1]) < (0, 0)]:
        leaving = min(short, key=basis.__getitem__)
        pivot_row = [-cell for cell in rows[leaving]]
        entering = None
        for column, cell in enumerate(pivot_row[:-2]):
            if cell > 0 and (
                entering is None or costs[column] * pivot_row[entering] < costs[entering] * cell
            ):
                entering = column
        if entering is None:
            return None
        pivot = pivot_row[entering]
        for row in (*rows, costs):
            factor = row[entering]
            row[:] = [
                (a * pivot - factor * b) // divisor for a, b in zip(row, pivot_row, strict=True)
            ]
        rows[leaving], basis[leaving], divisor = pivot_row, entering, pivot
    return -costs[-2] // divisor * STEP + (costs[-1] < 0)
