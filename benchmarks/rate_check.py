"""How the check of a live sample rate fares on simulated arrivals: `python -m benchmarks.rate_check`."""

import numpy as np

from tests.audio.test_timing import load, measured

RUNS = 100
DURATION_S = 300
CHUNKS_S = (0.001, 0.02, 0.128, 0.25, 0.5)
MIX_UPS_HZ = ((32_000, 48_000), (44_100, 48_000), (48_000, 44_100), (16_000, 8000))


def main() -> None:
    random = np.random.default_rng(1)
    for name in ("Right rate, drift up to 0.5 %", "Another standard rate"):
        faults, wrongly_verified, verified_s = 0, 0, []
        for run in range(RUNS):
            stated_hz, true_hz = (16_000, 16_000) if name.startswith("Right") else MIX_UPS_HZ[run % 4]
            drift = random.uniform(-0.005, 0.005)
            states = measured(
                stated_hz,
                true_hz * (1 + drift),
                duration_s=DURATION_S,
                chunk_s=CHUNKS_S[run % 5],
                late_s=load(20_000 + run),
            )
            faults += any(check.unusable_hz for _, check in states)
            wrongly_verified += any(check.is_verified and check.in_use_hz != true_hz for _, check in states)
            verified_s.append(next((time_s for time_s, check in states if check.is_verified), np.inf))
        print(
            f"{name}: of {RUNS} runs, {faults} had a fault and {wrongly_verified} verified a wrong rate; "
            f"verified after {np.median(verified_s):.0f} s (median), and {max(verified_s):.0f} s at most"
        )


if __name__ == "__main__":
    main()
