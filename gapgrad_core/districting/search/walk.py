"""Random walks over single-unit moves between free districts. Every plan on a walk is contiguous."""

import math

import numpy as np

from gapgrad_core.arrays import Integers
from gapgrad_core.districting.measures import Measure
from gapgrad_core.districting.randomness import Stream, below, uniform
from gapgrad_core.districting.search.archive import Archive, copy_row, offer
from gapgrad_core.districting.search.board import CUT_COUNT, Board, can_leave, move, recentre, recount, unit_key
from gapgrad_core.districting.search.energy import Aim, Heat, excess, move_cost
from gapgrad_core.districting.search.terrain import Terrain
from gapgrad_core.jit import helper, kernel

_STAGES = 60
_STIFFENING = 1.2


@kernel
def anneal(terrain: Terrain, board: Board, aim: Aim, hot: Heat, cold: Heat, steps: int, random: Stream) -> float:
    """Cool from `hot` to `cold`. The stiffness rises wherever the districts drift apart; its last value is returned."""
    boost = 1.0
    for stage in range(_STAGES):
        done = stage / (_STAGES - 1)
        heat = Heat(
            _between(hot.temperature, cold.temperature, done),
            _between(hot.stiffness, cold.stiffness, done) * boost,
            _between(hot.close_race, cold.close_race, done),
        )
        if aim.price[Measure.MEDIAN_DISTANCE.value] != 0:
            recentre(terrain, board)
        _wander(terrain, board, aim, heat, steps // _STAGES, random)
        # Left to the stiffness alone, a district strays by about temperature ÷ stiffness people.
        drifting = _mean_excess(terrain, board, aim) > 2 * boost * heat.temperature / heat.stiffness
        boost = min(boost * _STIFFENING, 50.0) if drifting else max(1.0, boost / _STIFFENING)
    return cold.stiffness * boost


@helper
def _between(first: float, last: float, done: float) -> float:
    return first * (last / first) ** done


@helper
def _mean_excess(terrain: Terrain, board: Board, aim: Aim) -> float:
    total, count = 0.0, 0
    for district in range(terrain.districts):
        if board.free[district]:
            total += excess(terrain, aim, board.population[district])
            count += 1
    return total / count


@helper
def _wander(terrain: Terrain, board: Board, aim: Aim, heat: Heat, steps: int, random: Stream) -> None:
    for _ in range(steps):
        unit, target = _propose(terrain, board, random)
        cost = move_cost(terrain, board, aim, heat, unit, target)
        if _accepts(cost, heat, random) and can_leave(terrain, board, unit):
            move(terrain, board, unit, target)


@helper
def _propose(terrain: Terrain, board: Board, random: Stream) -> tuple[int, int]:
    choice = below(random, 2 * board.counters[CUT_COUNT])
    edge, side = board.cut[choice >> 1], choice & 1
    return np.int64(terrain.edges[edge, side]), np.int64(board.district_of[terrain.edges[edge, 1 - side]])


@helper
def _accepts(cost: float, heat: Heat, random: Stream) -> bool:
    return cost <= 0 or (cost < 12 * heat.temperature and uniform(random) < math.exp(-cost / heat.temperature))


@kernel
def balance_one(
    terrain: Terrain,
    board: Board,
    aim: Aim,
    heat: Heat,
    steps: int,
    spread: float,
    archive: Archive,
    random: Stream,
) -> int:
    """Walk, go back to the best moment at which a free district was in tolerance, and freeze that district.

    Returns it, or -1 if there was none. Each district's energy is blurred by up to `spread`, so that repeated
    calls choose different ones. Plans met with every district in tolerance go to the archive.
    """
    saved = board.district_of.copy()
    reach = np.zeros(terrain.districts, np.bool_)
    if aim.price[Measure.MEDIAN_DISTANCE.value] != 0:
        recentre(terrain, board)
    salt = below(random, 1 << 52)
    energy, least_partial, least_complete = 0.0, np.inf, np.inf
    chosen, next_offer = -1, 0
    surplus, others = -0.0, -1
    for district in range(terrain.districts):
        if board.free[district]:
            surplus += board.population[district] - terrain.ideal_population
            others += 1
    step = 0
    while step < steps:
        step, unit, target, cost, accepted, energy = _next_balancing_move(
            terrain,
            board,
            aim,
            heat,
            step,
            steps,
            energy,
            max(least_partial if others > 1 else -np.inf, least_complete),
            next_offer,
            random,
        )
        if unit < 0:
            break
        source = np.int64(board.district_of[unit])
        move(terrain, board, unit, target)
        if _mean_excess(terrain, board, aim) == 0:
            least_complete = min(least_complete, energy + cost)
            next_offer = step + len(terrain.edges) // 32
            offer(terrain, board, aim, archive)
        for district in (source, target):
            deviation = board.population[district] - terrain.ideal_population
            if abs(deviation) <= aim.tolerance and abs(surplus - deviation) <= others * aim.tolerance:
                blurred = (
                    energy + cost + spread * (unit_key(board.signature[district] ^ salt) >> 43 & 0xFFFFF) / 0xFFFFF
                )
                if blurred < least_partial and _others_touch(terrain, board, district, reach):
                    least_partial, chosen = blurred, district
                    copy_row(board.district_of, saved)
        if accepted:
            energy += cost
        else:
            move(terrain, board, unit, source)
    if chosen >= 0:
        copy_row(saved, board.district_of)
        board.free[chosen] = False
        recount(terrain, board)
    return chosen


@helper
def _next_balancing_move(terrain, board, aim, heat, step, steps, energy, worth, next_offer, random):
    while step < steps:
        step += 1
        unit, target = _propose(terrain, board, random)
        cost = move_cost(terrain, board, aim, heat, unit, target)
        accepted = _accepts(cost, heat, random)
        people = terrain.population[unit]
        balances = (
            excess(terrain, aim, board.population[board.district_of[unit]] - people) == 0
            or excess(terrain, aim, board.population[target] + people) == 0
        )
        notable = balances and (energy + cost < worth or step >= next_offer)
        if (accepted or notable) and can_leave(terrain, board, unit):
            if notable:
                return step, unit, target, cost, accepted, energy
            move(terrain, board, unit, target)
            energy += cost
    return step, -1, 0, 0.0, False, energy


@helper
def _others_touch(terrain: Terrain, board: Board, left_out: int, reach: Integers) -> bool:
    """Whether the other free districts form one connected region."""
    missing = -1
    for district in range(terrain.districts):
        is_other = board.free[district] and district != left_out
        missing += is_other
        reach[district] = is_other and missing == 0
    growing = True
    while missing and growing:
        growing = False
        for place in range(board.counters[CUT_COUNT]):
            edge = board.cut[place]
            first, second = board.district_of[terrain.edges[edge, 0]], board.district_of[terrain.edges[edge, 1]]
            if reach[first] != reach[second] and first != left_out and second != left_out:
                reach[first] = reach[second] = growing = True
                missing -= 1
    return missing == 0
