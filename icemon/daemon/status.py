"""The listener's last report as a snapshot. A stalled listener's last word is never passed off as current."""

from dataclasses import replace

from icemon.daemon.listener import Listener
from icemon.daemon.timeline import steady_clock_s
from icemon.outputs.snapshot import OutputHealth, Snapshot
from icemon.records import Level, Source, State

STALLED_S = 5.0


def snapshot_of(
    listener: Listener,
    *,
    station: str,
    source: Source,
    outputs: tuple[tuple[str, OutputHealth], ...],
    restarts: tuple[tuple[str, int], ...],
    thermometer_problem: str | None,
    clock_problem: str | None,
) -> Snapshot:
    report, now = listener.report, listener.timeline.now()
    stalled = steady_clock_s() - report.clock_s > STALLED_S
    return Snapshot(
        station=station,
        source=source,
        now=now,
        state=_stalled(report.state) if stalled else report.state,
        microphone_fault=report.microphone_fault,
        stalled=stalled,
        input_rms=listener.recent_audio.rms(now.time_s - 1, now.time_s),
        counts=report.counts,
        outputs=outputs,
        restarts=restarts,
        site=report.site,
        thermometer_problem=thermometer_problem,
        clock_problem=clock_problem,
    )


def _stalled(state: State) -> State:
    return replace(
        state,
        level=Level.UNKNOWN,
        reason="The station has stopped analysing sound.",
        thickness_m=None,
        thickness_low_m=None,
        thickness_high_m=None,
        events_used=0,
        evidence_time_s=None,
    )
