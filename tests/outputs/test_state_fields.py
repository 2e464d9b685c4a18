"""What the metrics and the state message say of the model, a closure and the forecast."""

import pytest

from icemon.assessment.forecast import Forecast, ThawWarning
from icemon.records import Basis, Closure, Level
from icemon.web.metrics import metrics_registry
from tests.support.event_streams import DAY
from tests.support.snapshots import NOW, a_snapshot, a_state

LENGTHS = ("effective_low", "modelled", "modelled_low", "modelled_high", "modelled_white", "modelled_snow")


def metric(snapshot, name, **labels):
    return metrics_registry(lambda: snapshot).get_sample_value(f"icemon_{name}", labels)


@pytest.mark.parametrize("name", LENGTHS)
def test_each_length_has_its_own_metric_and_field_and_is_absent_while_unknown(name):
    snapshot = a_snapshot(state=a_state(**{f"{name}_m": 0.123}))
    assert metric(snapshot, f"{name}_meters") == snapshot.state_fields()[f"{name}_m"] == 0.123
    assert metric(a_snapshot(), f"{name}_meters") is None


def test_a_closure_and_a_drilled_thickness_are_shown():
    snapshot = a_snapshot(state=a_state(Level.UNSAFE, basis=Basis.DRILLED, closure=Closure(0, closed=True)))
    assert (metric(snapshot, "closed"), metric(a_snapshot(), "closed")) == (1, 0)
    assert [metric(snapshot, "basis", basis=basis) for basis in ("drilled", "heard")] == [1, 0]
    assert snapshot.state_fields().items() >= {"closed": True, "basis": "drilled"}.items()


@pytest.mark.parametrize("level", list(Level))
def test_a_thaw_is_told_at_every_level_but_a_fall_only_where_there_is_one(level):
    then_s = NOW.unix_s + DAY
    warning = ThawWarning(thaw_unix_s=then_s, lost_unix_s=then_s, unsafe_unix_s=then_s)
    forecast = Forecast(hours=(), warning=warning, thaw_unix_s=then_s)
    snapshot, can_fall = (
        a_snapshot(state=a_state(level), forecast=forecast),
        level.rank >= Level.MARGINAL.rank,
    )
    assert "thaw" in snapshot.state_fields()["thaw_warning"]
    assert metric(snapshot, "thaw_warning") == 1
    assert (snapshot.forecast_warning is not None) == can_fall
    assert metric(snapshot, "level_falls_in_seconds") == (DAY if can_fall else None)
