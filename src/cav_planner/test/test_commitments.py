from cav_core.protocol.messages import NO_ORDER, Order, Sequence, Verdict
from cav_core.settings import Scenario
from cav_core.site import Site
from cav_planner.onboard.commitments import Commitments, Ranking


def test_a_promise_stands_when_a_restarted_scheduler_strikes_off_one_who_has_left():
    site, own = Site(Scenario()), Commitments("me", restarted=False)
    routes = {"gone": "LR", "me": "DU", "other": "RL"}

    def order(epoch, *ids):
        keys = tuple(site.key(routes[name], "car") for name in ids)
        return Order(epoch=epoch, round=1, ids=ids, keys=keys)

    def hear(epoch, serial, confirmed, proposed):
        sequence = Sequence(epoch + serial, epoch, serial, confirmed, proposed, (), 0.0)
        rankings = Ranking(site, confirmed), proposed and Ranking(site, proposed)
        return own.hear(sequence, *rankings, can_yield=lambda *_: True, has_left=lambda *_: False)

    hear(0, 1, order(0, "gone", "me", "other"), None)
    assert not own.yields("other")
    assert hear(50, 1, NO_ORDER, order(50, "gone", "other", "me")) == Verdict.ACCEPTED
    assert hear(50, 2, NO_ORDER, order(50, "other", "me")) == Verdict.ACCEPTED
    assert own.yields("other")
