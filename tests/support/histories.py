"""A strategy for property-based tests: a few days of changing ice and weather at a live station."""

from hypothesis import strategies as st

from tests.support.event_streams import DAY, HOUR, Streams, air, in_order

_SPELL = st.tuples(
    st.sampled_from([0.05, 0.11, 0.2, 0.22, 0.4]),
    st.sampled_from([40, 8, 3]),
    st.sampled_from([HOUR, 60, 12 * HOUR]),
    st.sampled_from([-8.0, -20.0, -0.5, 4.0, None]),
)


@st.composite
def histories(draw):
    """The first day is cold, so that good news can come."""
    streams, start_s, sources = Streams(draw(st.integers(0, 1000))), DAY, [air(-8.0, 0, DAY)]
    for thickness_m, cracks, span_s, air_temp_c in draw(st.lists(_SPELL, min_size=1, max_size=4)):
        sources.append(streams.lake(start_s + streams.rng.uniform(0, span_s, cracks), thickness_m))
        sources.append(streams.strays(start_s + streams.rng.uniform(0, span_s, 2)))
        span_s += draw(st.sampled_from([0, 8 * HOUR, DAY]))
        sources.append(air(air_temp_c, start_s, start_s + span_s))
        start_s += span_s
    return in_order(*sources)
