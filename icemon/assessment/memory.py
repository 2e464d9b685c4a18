"""What the station remembers of the cracks."""

from collections.abc import Iterator, Sequence

from icemon.assessment.evidence import Evidence, Reading
from icemon.assessment.thaw import Totals
from icemon.physics.growth import freezing_degree_days
from icemon.records import Event


def readings_by_crack(cracks: Sequence[Event], frost_c: float) -> Iterator[list[Reading]]:
    """Yield the current readings after each of some cracks, as a station in that frost would have them."""
    evidence = Evidence()
    for crack in cracks:
        totals = Totals(frost_degree_days=freezing_degree_days(frost_c, crack.time_s - cracks[0].time_s))
        (evidence.add_chorus if crack.is_chorus else evidence.add)(crack, totals)
        yield evidence.current(crack.time_s)
