"""Why a sound was not taken for ice, in words."""

from icemon.detection.features import Cues

OUT_OF_RANGE = "the tone lies outside 45 to 2,000 Hz"
SAME_CRACK = "part of the crack just before it, or its echo"


def why_not_ice(cues: Cues, row: int) -> str:
    """The plainest difference from a crack, in a sound that the classifier has refused."""
    differences = (
        (cues.partner_db[row] > -14, "other tones stop with it, as in a voice, a horn or an engine"),
        (cues.swell_db[row] < -6, "the tone dies away, like a bell or a knock; ice holds it to the end"),
        (cues.tone_cycles[row] < 10, "the tone is too short"),
        (abs(cues.glide[row]) > 0.025, "the pitch glides, like a call or a whistle"),
        (cues.drop_db[row] < 9, "the tone does not stop sharply"),
        (cues.onset_db[row] > 18, "the tone switches on sharply, like a beeper"),
        (cues.tone_cycles[row] > 90, "the tone lasts too long, like a hum"),
        (cues.snr_db[row] < 14, "the tone is too faint against the sound round it"),
        (cues.bang_db[row] < 8, "no bang ends the tone, so it may be a drone that fades"),
    )
    return next(
        (words for holds, words in differences if holds), "the tone's end is not clear-cut enough for a crack"
    )
