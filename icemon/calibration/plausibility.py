"""Which moduli real ice can have, and the likely mistake behind one that it cannot."""

from icemon.assessment.site import MODULUS_RANGES_PA, NEAR_SHORE_FACTOR, THICKNESS_POWER, Site
from icemon.physics.materials import PRESETS

# Wider than the ranges of real ice, because a hole that is 10 % off moves the modulus by 30 %.
# They are wider still on the stiff side: refusing a thin hole leaves the station reading too thick.
PLAUSIBLE_PA = {"lake": (3.5e9, 20e9), "sea": (1.0e9, 7.5e9)}

_UNIT_MISTAKES = {
    1 / 2.54: "inches given as centimetres",
    2.54: "centimetres given as inches",
    0.1: "centimetres given as millimetres",
    10.0: "millimetres given as centimetres",
    0.01: "metres given as centimetres",
    100.0: "centimetres given as metres",
}
_ALIKE = 1.22  # a mistake explains a hole if it brings it this near to the estimate


def why_implausible(modulus_pa: float, preset: str, site: Site) -> str | None:
    """Return a phrase if no such ice has this modulus. The limits widen to cover the user's own ice."""
    least_pa = min(PLAUSIBLE_PA[preset][0], site.modulus_range_pa[0])
    most_pa = max(PLAUSIBLE_PA[preset][1], site.modulus_range_pa[1])
    if least_pa <= modulus_pa <= most_pa:
        return None
    limits = f"{least_pa / 1e9:.2g} to {most_pa / 1e9:.2g} GPa"
    return f"a modulus of {modulus_pa / 1e9:,.1f} GPa, where {limits} is plausible for {preset} ice"


def preset_mistake(modulus_pa: float, preset: str) -> str | None:
    """Return advice if the modulus would fit another kind of ice than the preset."""
    for other, (softest_pa, stiffest_pa) in MODULUS_RANGES_PA.items():
        if other != preset and softest_pa / 1.25 <= modulus_pa <= stiffest_pa * 1.25:
            return f'That fits {other} ice: if this is {other} ice, set ice.preset = "{other}".'
    return None


def hole_mistake(ratio: float, preset: str, site: Site) -> str:
    """Return the likeliest reason for a hole that is `ratio` times the estimate."""
    for factor, mistake in _UNIT_MISTAKES.items():
        if 1 / _ALIKE <= ratio / factor <= _ALIKE:
            return f"Check the unit: this looks like {mistake}."
    modulus_pa = site.ice.youngs_modulus_pa * ratio ** (1 / THICKNESS_POWER)
    causes = [preset_mistake(modulus_pa, preset)]
    if site.ice != PRESETS[preset]:
        causes.append("Check the ice's properties in the settings.")
    if ratio > 1:
        causes.append(
            "The cracks may come from thinner ice than you drilled, or the hole has snow ice on top."
        )
    else:
        if not site.near_shore and ratio > NEAR_SHORE_FACTOR / _ALIKE:
            causes.append(
                "Ice next to land is thinner than it sounds: if you go there, set safety.near_shore."
            )
        causes.append("The sound may come from thicker ice than you drilled, or not from ice.")
    return " ".join(filter(None, causes))
