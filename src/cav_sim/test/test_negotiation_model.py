"""A model check: of any two vehicles at least one yields, and a quiet link ends every proposal."""

import pytest

from cav_planner.onboard.commitments import Commitments
from cav_scheduler.negotiation.agenda import Agenda
from cav_scheduler.negotiation.promises import Promises
from negotiation_model import Broken, Model


def explore(vehicles, inside, restarts, ticks):
    model = Model(vehicles)
    return model.explore(model.start(inside, restarts), ticks)


@pytest.mark.parametrize(
    ("vehicles", "inside", "restarts", "ticks"),
    [(2, 2, 2, 3), (2, 1, 1, 3), (3, 2, 0, 2)],
    ids=["two inside, two restarts", "an arrival and a restart", "three, with an arrival"],
)
def test_no_interleaving_leaves_two_vehicles_both_going_first(vehicles, inside, restarts, ticks):
    assert explore(vehicles, inside, restarts, ticks) > 20_000


def before_hearing(spoil):
    hear = Commitments.hear

    def spoiled(self, sequence, *rest):
        spoil(self, sequence)
        return hear(self, sequence, *rest)

    return Commitments, "hear", spoiled


def takes_old_news(vehicle, sequence):
    vehicle.newest = (-1, -1)


def forgets_that_it_restarted(vehicle, sequence):
    vehicle.restarted = False


def drops_promises_to_a_dead_scheduler(vehicle, sequence):
    if sequence.epoch > vehicle.newest[0]:
        vehicle.accepted = []


def thinks_again(vehicle, sequence):
    if sequence.proposed and (sequence.epoch, sequence.serial) > vehicle.newest:
        repeated = sequence.proposed.number
        vehicle.accepted = [each for each in vehicle.accepted if each.order.number != repeated]


def counts_answers_to_any_round(promises):
    for answers, _ in promises._answers.receive(promises.agenda.tick):
        promises.agenda.silent -= {row.vehicle for row in answers.rows}
        promises.agenda.verdicts.update((row.vehicle, row.verdict) for row in answers.rows)


def keeps_only_the_confirmed_order(vehicle, other):
    return not vehicle.granted or vehicle.confirmed.precedes(other, vehicle.vehicle)


BUGS = {
    "old news": (before_hearing(takes_old_news), "yields"),
    "no doubt after a restart": (before_hearing(forgets_that_it_restarted), "yields"),
    "promises die with the epoch": (before_hearing(drops_promises_to_a_dead_scheduler), "yields"),
    "promises are not kept": ((Commitments, "yields", keeps_only_the_confirmed_order), "yields"),
    "a repeat is judged afresh": (before_hearing(thinks_again), "takes back"),
    "nobody is asked": ((Promises, "_gainers", lambda *_: set()), "yields"),
    "late answers count": ((Promises, "_count_answers", counts_answers_to_any_round), "yields"),
    "no round is dropped": ((Agenda, "abandon", lambda _: None), "hangs"),
}


@pytest.mark.parametrize("name", BUGS)
def test_a_planted_bug_is_caught(name, monkeypatch):
    patch, complaint = BUGS[name]
    monkeypatch.setattr(*patch)
    if complaint == "yields":  # a broken promise may show first, but the harm must be found too
        monkeypatch.setattr(Model, "_reneges", lambda *_: None)
    with pytest.raises(Broken, match=complaint):
        explore(vehicles=2, inside=2, restarts=1, ticks=3)
