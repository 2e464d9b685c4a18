import numpy as np
import pytest

from icemon.replay.spectrogram import BANDS_HZ, Spectrogram, SpectrogramMaker
from tests.support.recordings import RATE_HZ, noise


def loudest(spectrogram):
    column, band = np.unravel_index(np.nanargmax(spectrogram.magnitudes), spectrogram.magnitudes.shape)
    return (column + 0.5) * spectrogram.column_s, BANDS_HZ[band]


def test_one_short_tone_keeps_its_place_however_long_the_timeline():
    sound = noise(600)
    sound[400 * RATE_HZ :][:1600] += 0.05 * np.sin(2 * np.pi * 300 * np.arange(1600) / RATE_HZ)
    maker, week = SpectrogramMaker(RATE_HZ), Spectrogram()
    for block in np.array_split(sound, 41):
        maker.feed(block)
    week.paste(maker.spectrogram, 7 * 86400)

    assert loudest(maker.spectrogram) == (pytest.approx(400, abs=0.4), pytest.approx(300, rel=0.03))
    assert loudest(week)[0] == pytest.approx(7 * 86400 + 400, abs=week.column_s)
    assert np.isnan(week.magnitudes[:1000]).all()
    assert week.magnitudes.shape == Spectrogram().magnitudes.shape
