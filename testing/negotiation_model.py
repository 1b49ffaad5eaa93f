"""Every run of the negotiation for a few ticks, over the real Coordinator and Commitments.

Whatever was once sent may arrive at any time, any number of times, or never. Physics is replaced
by free choice: the scheduler may want any order, and a vehicle may be unable to yield at any time.
"""

import copy
import functools
import itertools
from dataclasses import replace
from types import MethodType, SimpleNamespace
from typing import NamedTuple

import numpy as np

from cav_core.protocol.link import PerfectLink
from cav_core.protocol.messages import (
    Answer,
    Answers,
    Order,
    Searches,
    Sequence,
    States,
    Status,
    Verdict,
)
from cav_core.settings import Scenario, Search
from cav_core.site import Site
from cav_planner.onboard.commitments import Commitments, Ranking
from cav_scheduler.coordination.coordinator import Coordinator
from cav_scheduler.coordination.lanes import listing
from cav_scheduler.negotiation.agenda import Agenda
from cav_scheduler.negotiation.promises import Promises
from cav_scheduler.negotiation.view import View

ROUTES = "DU", "LR", "RD"  # each crosses both others
ABSENT = -1
QUIET_TICKS = 6
_CHANGING = Coordinator, Promises, Agenda, View, PerfectLink, Commitments


class Broken(AssertionError):
    pass


class Vehicle(NamedTuple):
    status: int
    memory: int  # the number of its Commitments
    booted: int  # like the fleet, it is deaf to what was sent before this tick


class World(NamedTuple):
    tick: int
    scheduler: int | None  # the number of its Coordinator; None after a crash
    vehicles: tuple[Vehicle, ...]
    sequences: frozenset
    answers: frozenset
    restarts: int  # that are left


class Whim:
    """Stands for the search, and for the first order: it wants whatever it was last told."""

    policy = SimpleNamespace(search=Search(period=0.1), keeps_order=False, joins_inside=False)
    doomed = ()

    def revise(self, states, rows, silent):
        self.asked = True
        if self.wanted is None:
            return rows
        return np.array(sorted(rows, key=lambda row: self.wanted.index(states.ids[row])), np.int64)

    def take_searches(self):
        return Searches()

    def __call__(self, states):
        rows = self.revise(states, np.flatnonzero(states.status != Status.LEFT), ())
        self.next = lambda: listing(states, rows)
        return self


class Numbered:
    """Equal objects get one number, so that each step of one party is worked out only once."""

    def __init__(self, shared):
        self._shared = {id(each): each for each in shared}
        self._numbers, self.objects = {}, []

    def number(self, party):
        number = self._numbers.setdefault(self._essence(party), len(self.objects))
        if number == len(self.objects):
            self.objects.append(party)
        return number

    def copy(self, number):
        """Copies what may change: the project's own objects, and their containers."""
        copies = dict(self._shared)

        def copied(value):
            if id(value) not in copies:
                if isinstance(value, dict | list | set):
                    copies[id(value)] = value.copy()
                elif isinstance(value, MethodType):
                    copies[id(value)] = MethodType(value.__func__, copied(value.__self__))
                elif isinstance(value, _CHANGING):
                    copies[id(value)] = twin = copy.copy(value)
                    vars(twin).update({name: copied(each) for name, each in vars(value).items()})
            return copies.get(id(value), value)

        return copied(self.objects[number])

    def _essence(self, value):
        if isinstance(value, int | float | str | Order | Sequence):
            return value
        if isinstance(value, View):  # when it heard each status matters only after ten seconds
            return frozenset(
                (name, seen.status[row]) for name, (seen, row) in value._latest.items()
            )
        if isinstance(value, _CHANGING):
            return tuple(self._essence(each) for _, each in sorted(vars(value).items()))
        if isinstance(value, Ranking):
            return value.order
        if isinstance(value, dict | set):
            return frozenset(value.items() if isinstance(value, dict) else value)
        if isinstance(value, list | tuple):
            return tuple(map(self._essence, value))
        assert value is None or callable(value) or id(value) in self._shared
        return value is None


class Model:
    def __init__(self, count):
        self.names, self._zone, self._whim = "abc"[:count], Site(Scenario()), Whim()
        self._keys = np.array([self._zone.key(route, "car") for route in ROUTES])
        self._waits = SimpleNamespace(listen=1, answer=2)
        self._parties = Numbered([self._zone, self._zone.meets, self._whim, self._waits, self])
        self._said = self._parties.objects  # sequences are numbered too
        self._ranking = functools.cache(lambda order: Ranking(self._zone, order))
        for name in ("_coordinate", "_commit", "_fresh", "_settles", "_ends"):
            setattr(self, name, functools.cache(getattr(self, name)))

    def start(self, inside, restarts):
        """The first `inside` vehicles drive in a confirmed order; the others are yet to come."""
        vehicles = tuple(
            Vehicle(Status.DRIVING if i < inside else ABSENT, self._fresh(name, False), 0)
            for i, name in enumerate(self.names)
        )
        world = World(0, None, vehicles, frozenset(), frozenset(), 0)
        return self._pruned(self._quietly(self._quietly(world))._replace(restarts=restarts))

    def explore(self, start, ticks):
        """Returns how many states there are. Raises Broken with the way to a bad one."""
        came_from, pending = {start: None}, [start]
        for world in pending:
            if complaint := self._unsafe(world) or self._reneges(world) or self._hangs(world):
                way = [world]
                while came_from[way[-1]]:
                    way.append(came_from[way[-1]])
                raise Broken("\n".join([complaint, *map(repr, reversed(way))]))
            for following in map(self._pruned, set(self._following(world, start.tick + ticks))):
                if following not in came_from:
                    came_from[following] = world
                    pending.append(following)
        return len(pending)

    def _pruned(self, world):
        """Without the sequences that nobody heeds, and the answers to rounds that have ended."""
        heeded = frozenset(
            number
            for number in world.sequences
            if self._said[number].tick == world.tick
            or any(self._heeds(vehicle, number) for vehicle in world.vehicles)
        )
        proposal = self._said[max(heeded, key=lambda number: self._said[number].tick)].proposed
        open_ = proposal.number if proposal and world.scheduler is not None else None
        answers = frozenset(each for each in world.answers if each[1] == open_)
        return world._replace(sequences=heeded, answers=answers)

    def _heeds(self, vehicle, number):
        if vehicle.status in (ABSENT, Status.LEFT) or self._said[number].tick < vehicle.booted:
            return False
        return self._commit(vehicle.memory, number, True, (False,) * 3)[0] != vehicle.memory

    def _unsafe(self, world):
        inside = [self._memory(each) for each in world.vehicles if each.status == Status.DRIVING]
        for one, other in itertools.combinations(inside, 2):
            if not (one.yields(other.vehicle) or other.yields(one.vehicle)):
                return f"neither {one.vehicle} nor {other.vehicle} yields"
        return None

    def _reneges(self, world):
        """A yes to the open round may yet be counted, so it must stand.

        Its harm takes more vehicles and ticks to show than can be explored.
        """
        for name, round_, verdict in world.answers:
            vehicle = world.vehicles[self.names.index(name)]
            memory = self._memory(vehicle)
            held = any(each.order.number == round_ for each in memory.accepted)
            if verdict == Verdict.ACCEPTED and memory.granted and not held:
                return f"{name} takes back its promise"
        return None

    def _hangs(self, world):
        """Over a quiet link all come to agree if they are able to, and a round ends if not."""
        agreed = self._settles(self._quietly(world), QUIET_TICKS)
        return None if agreed and self._ends(self._quietly(world, False)) else "a proposal hangs"

    def _ends(self, world):
        later = self._quietly(self._quietly(world, False), False)
        before, after = (self._said[min(each.sequences)].proposed for each in (world, later))
        return not (before and after and before.number == after.number)

    def _settles(self, world, ticks):
        latest = self._said[min(world.sequences)]
        present = [each for each in world.vehicles if each.status not in (ABSENT, Status.LEFT)]
        agreed = all(
            memory.granted and memory.confirmed.order == latest.confirmed and not memory.accepted
            for memory in map(self._memory, present)
        )
        if latest.proposed is None and agreed:
            return True
        return ticks > 0 and self._settles(self._quietly(world), ticks - 1)

    def _quietly(self, world, able=True):
        """A tick in which nothing is lost or late, and no new order is wanted."""
        world = world._replace(sequences=frozenset(), restarts=0)
        heard = tuple(each.status for each in world.vehicles)
        world = self._tick(world, heard, world.answers, None)
        world = world._replace(answers=frozenset())
        for i, vehicle in enumerate(world.vehicles):
            if vehicle.status not in (ABSENT, Status.LEFT):
                world = self._deliver(world, i, *world.sequences, able)
        return world

    def _following(self, world, last_tick):
        if world.tick < last_tick:
            # A restarted scheduler is assumed to hear everyone once.
            deaf = () if world.scheduler is None else (ABSENT,)
            for heard in itertools.product(*({each.status, *deaf} for each in world.vehicles)):
                for answers in self._arriving(world):
                    after = self._tick(world, heard, answers, None)
                    yield after
                    if self._parties.objects[after.scheduler].asked:
                        for wanted in itertools.permutations(self.names):
                            yield self._tick(world, heard, answers, wanted)
            if world.restarts:
                yield world._replace(scheduler=None, restarts=world.restarts - 1)
        for i, (status, _, booted) in enumerate(world.vehicles):
            if status in (ABSENT, Status.DRIVING):
                later, fresh = (
                    (Status.WAITING if status == ABSENT else Status.LEFT),
                    self._fresh(self.names[i], False),
                )
                yield self._with(world, i, status=later, memory=fresh, booted=0)
            if status in (ABSENT, Status.LEFT):
                continue
            if status == Status.WAITING and self._memory(world.vehicles[i]).granted:
                yield self._with(world, i, status=Status.DRIVING)
            for sequence in world.sequences:
                if self._said[sequence].tick >= booted:
                    yield self._deliver(world, i, sequence, True)
                    yield self._deliver(world, i, sequence, False)
            if world.restarts:
                forgetful = {"memory": self._fresh(self.names[i], True), "booted": world.tick}
                yield self._with(world, i, **forgetful)._replace(restarts=world.restarts - 1)

    def _arriving(self, world):
        """Any of the answers to the open round; or, for all ended rounds, a late yes from all."""
        for count in range(len(world.answers) + 1):
            yield from map(frozenset, itertools.combinations(world.answers, count))
        latest = max((self._said[number] for number in world.sequences), key=lambda it: it.tick)
        if latest.proposed:
            epoch, number = latest.proposed.number
            ended = (epoch, number - 1), (epoch - 1, number)
            yield frozenset(itertools.product(self.names, ended, [Verdict.ACCEPTED]))

    def _with(self, world, i, **changes):
        vehicles = list(world.vehicles)
        vehicles[i] = vehicles[i]._replace(**changes)
        return world._replace(vehicles=tuple(vehicles))

    def _memory(self, vehicle):
        return self._parties.objects[vehicle.memory]

    def _fresh(self, name, restarted):
        return self._parties.number(Commitments(name, restarted))

    def _tick(self, world, heard, answers, wanted):
        scheduler, said = self._coordinate(world.scheduler, world.tick + 1, heard, answers, wanted)
        sequences = world.sequences | {said}
        return world._replace(tick=world.tick + 1, scheduler=scheduler, sequences=sequences)

    def _coordinate(self, number, tick, heard, answers, wanted):
        if number is None:
            coordinator = Coordinator(self._zone, self._whim, self._whim, self._negotiate)
        else:
            coordinator = self._parties.copy(number)
        for name, round_, verdict in sorted(answers):
            coordinator.hear(Answers(0, *round_, (Answer(name, verdict, 0),)))
        self._whim.wanted, self._whim.asked = wanted, False
        (said,) = coordinator.hear(self._states(tick, heard))
        coordinator.asked = self._whim.asked
        return self._parties.number(coordinator), self._parties.number(
            replace(said, search_time=0.0)
        )

    def _negotiate(self, epoch):
        return Promises(epoch, self._zone.meets, self._waits, 0.1, lambda _: PerfectLink())

    def _states(self, tick, heard):
        rows = [i for i, status in enumerate(heard) if status != ABSENT]
        ids, zeros = tuple(self.names[i] for i in rows), np.zeros(len(rows))
        status, tickets = np.array(heard)[rows], zeros.astype(np.int64)
        return States(tick, ids, self._keys[rows], status, *[zeros] * 3, tickets, *[zeros] * 3)

    def _deliver(self, world, i, sequence, able):
        left = tuple(each.status == Status.LEFT for each in world.vehicles)
        memory, answer = self._commit(world.vehicles[i].memory, sequence, able, left)
        world = self._with(world, i, memory=memory)
        return world._replace(answers=world.answers | {answer}) if answer else world

    def _commit(self, number, sequence, able, left):
        memory, sequence = self._parties.copy(number), self._said[sequence]
        proposed = sequence.proposed
        verdict = memory.hear(
            sequence,
            self._ranking(sequence.confirmed),
            proposed and self._ranking(proposed),
            lambda *_: able,
            lambda _, other: able and left[self.names.index(other)],
        )
        answer = None if verdict is None else (memory.vehicle, proposed.number, verdict)
        return self._parties.number(memory), answer
