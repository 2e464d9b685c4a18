"""Stefan's law: the square of the thickness grows with the frost's depth and length (Bakke, Eq. 1).

Air temperature overstates growth, so nothing here may be used as evidence of thickness.
"""

import math

HOUR_S = 3600.0
DAY_S = 86_400.0

# In metres per square root of a degree-day. Under snow 0.017 to 0.024 is reported.
BARE_COEFFICIENT = 0.027
UNDER_SNOW_COEFFICIENT = 0.017


def freezing_degree_days(air_temp_c: float, duration_s: float) -> float:
    """Return degrees of frost times days. A thaw gives none, since the law says nothing of melting."""
    return max(0.0, -air_temp_c) * duration_s / DAY_S


def grown_thickness_m(start_m: float, degree_days: float, coefficient: float = BARE_COEFFICIENT) -> float:
    """Return the thickness after so many freezing degree-days, by Stefan's law."""
    return math.sqrt(start_m**2 + coefficient**2 * degree_days)
