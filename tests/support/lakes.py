"""Simulated sound for the live tests, made once in each process."""

from functools import cache

from icemon.simulation.scenes import Lake, simulate_scene

AIR_TEMP_C = -4.0
RATE_HZ = 16_000
THIN_M = 0.06


@cache
def thin_lake():
    """A minute of busy ice that is too thin to walk on."""
    lake = Lake(thickness_m=THIN_M, air_temp_c=AIR_TEMP_C, cracks_per_minute=40)
    return simulate_scene(lake, duration_s=60, sample_rate_hz=RATE_HZ, seed=1)
