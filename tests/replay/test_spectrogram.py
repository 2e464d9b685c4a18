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


def test_the_end_of_the_sound_is_drawn():
    maker = SpectrogramMaker(16_000)
    maker.feed(np.ones(32_000, np.float32))
    spectrogram = maker.finish()
    heard_s = np.count_nonzero(~np.isnan(spectrogram.magnitudes[:, 0])) * spectrogram.column_s
    assert heard_s == pytest.approx(2, abs=0.06)


def test_widening_fills_the_edges_of_gaps_and_leaves_the_sound_alone():
    spectrogram = Spectrogram()
    spectra = np.outer([1, 5], np.ones(len(BANDS_HZ))).astype(np.float32)
    spectrogram.add(np.array([3.5, 4.5]) * spectrogram.column_s, spectra)
    np.testing.assert_array_equal(spectrogram.widened(1)[1:7, 0], [np.nan, 1, 1, 5, 5, np.nan])
