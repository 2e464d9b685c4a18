"""The snapshot as Prometheus metrics. What is not known is absent, never zero."""

from collections.abc import Callable, Iterable, Iterator

from prometheus_client import CollectorRegistry, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from icemon.records import Basis, Level
from icemon.snapshot import Snapshot


def metrics_registry(snapshot: Callable[[], Snapshot]) -> CollectorRegistry:
    """Return a registry that calls `snapshot` at each scrape."""
    registry = CollectorRegistry()
    registry.register(_StationCollector(snapshot))
    ProcessCollector(namespace="icemon", registry=registry)
    return registry


class _StationCollector(Collector):
    def __init__(self, snapshot: Callable[[], Snapshot]) -> None:
        self._snapshot = snapshot

    def collect(self) -> Iterator[Metric]:
        snapshot = self._snapshot()
        yield from _ice(snapshot)
        yield from _model(snapshot)
        yield from _health(snapshot)


def _single(name: str, help_: str, value: float | None) -> Iterator[Metric]:
    if value is not None:
        yield _family(name)(f"icemon_{name}", help_, value)


def _labelled(name: str, help_: str, label: str, values: Iterable[tuple[str, float]]) -> Metric:
    metric = _family(name)(f"icemon_{name}", help_, labels=[label])
    for label_value, value in values:
        metric.add_metric([label_value], value)
    return metric


def _family(name: str) -> type[CounterMetricFamily] | type[GaugeMetricFamily]:
    return CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily


def _ice(snapshot: Snapshot) -> Iterator[Metric]:
    state = snapshot.state
    yield _labelled(
        "level", "1 for the current level, 0 for the others.", "level", [(x, x is state.level) for x in Level]
    )
    yield from _single("thickness_meters", "The estimated thickness.", state.thickness_m)
    yield from _single("thickness_low_meters", "The thickness's lower bound.", state.thickness_low_m)
    yield from _single("thickness_high_meters", "The thickness's upper bound.", state.thickness_high_m)
    yield from _single(
        "effective_low_meters",
        "The lower bound, with white ice counted half and less melt.",
        state.effective_low_m,
    )
    yield _labelled(
        "basis", "1 for where the thickness is from, else 0.", "basis", [(x, x is state.basis) for x in Basis]
    )
    yield from _single("closed", "1 while a person has closed the ice.", state.closure is not None)
    yield _labelled(
        "required_thickness_meters",
        "What the configured activity needs now.",
        "activity",
        [(state.activity, state.required_m)],
    )
    yield from _single("evidence_events", "Events behind the estimate.", state.events_used)
    yield from _single(
        "evidence_age_seconds", "The age of the newest of them.", snapshot.present.record.evidence_age_s
    )
    yield from _single("air_temperature_celsius", "The air temperature in use.", state.air_temp_c)
    yield from _single(
        "thaw_debt_degreedays", "Warmth that frost has not repaid.", state.thaw_debt_degree_days
    )


def _model(snapshot: Snapshot) -> Iterator[Metric]:
    state, forecast = snapshot.state, snapshot.forecast
    yield from _single("modelled_meters", "The ice now, by the model.", state.modelled_m)
    yield from _single("modelled_low_meters", "The model's lower bound.", state.modelled_low_m)
    yield from _single("modelled_high_meters", "The model's upper bound.", state.modelled_high_m)
    yield from _single(
        "modelled_white_meters", "The part of the modelled ice that is white.", state.modelled_white_m
    )
    yield from _single("modelled_snow_meters", "The modelled snow on the ice.", state.modelled_snow_m)
    if forecast is None:
        return
    yield from _single("thaw_warning", "1 while the forecast has a thaw.", snapshot.thaw_warning is not None)
    if thaw := snapshot.coming_thaw:
        left_s = max(0.0, thaw.lost_unix_s - snapshot.now.unix_s)
        yield from _single("level_falls_in_seconds", "The time until that thaw lowers the level.", left_s)


def _health(snapshot: Snapshot) -> Iterator[Metric]:
    counts = snapshot.counts
    info = GaugeMetricFamily(
        "icemon_station_info", "The station and its source.", labels=["station", "source"]
    )
    info.add_metric([snapshot.station, snapshot.source], 1)
    yield info
    yield from _single("pipeline_up", "1 unless the pipeline has stalled.", not snapshot.stalled)
    yield from _single("microphone_up", "1 unless the input has a fault.", snapshot.microphone_fault is None)
    yield from _single("problems", "Things that someone should look into.", len(snapshot.problems))
    yield from _single("input_rms_ratio", "The last second's level, against full scale.", snapshot.input_rms)
    yield from _single("audio_seconds_total", "Sound analysed.", counts.audio_s)
    yield from _single("audio_overruns_total", "Times that sound was lost in capture.", counts.overruns)
    yield _labelled(
        "events_total",
        "Tones heard, by whether they sounded like ice.",
        "result",
        [("accepted", counts.events_accepted), ("rejected", counts.events_rejected)],
    )
    yield from _single(
        "choruses_total", "Accepted events that were a chorus, and no single crack.", snapshot.choruses
    )
    false_per_hour = snapshot.progress.false_events_per_hour
    yield from _single("false_events_per_hour", "Accepted events that agree with no ice.", false_per_hour)
    outputs = snapshot.outputs
    yield _labelled(
        "output_up", "1 while the output delivers.", "output", [(x, h.problem is None) for x, h in outputs]
    )
    yield _labelled(
        "output_waiting_messages",
        "Messages not yet delivered.",
        "output",
        [(x, h.waiting) for x, h in outputs],
    )
    yield _labelled(
        "output_dropped_messages_total",
        "Messages lost to a full queue.",
        "output",
        [(x, h.dropped) for x, h in outputs],
    )
    yield _labelled("worker_restarts_total", "Times that a worker died.", "worker", snapshot.restarts)
