import pytest
from hypothesis import given
from hypothesis import strategies as st

from icemon.errors import IcemonError
from icemon.setup.place import Coordinates, read_place

MILLE_LACS = (46.25, -93.65)


@pytest.mark.parametrize(
    "text",
    [
        "46.25, -93.65",
        " 46.25 -93.65\n",
        "(46.25,-93.65)",
        "46.25;\N{NO-BREAK SPACE}\N{MINUS SIGN}93.65",
        "46,25, -93,65",
        "46,25 -93,65",
        "46,25,-93,65",
        "46.25° N, 93.65° W",
        "46.25n93.65w",
        "N46.25 W93.65",
        "93.65 W 46.25 N",
        "46°15'00.0\"N 93°39'00.0\"W",
        "46°15\N{PRIME}N 93°39\N{PRIME}W",
        "N 46° 15.000' W 093° 39.000'",
        "geo:46.25,-93.65?z=12",
        "geo:0,0?q=46.25,-93.65(Lake)",
        "https://www.google.com/maps/@46.25,-93.65,11z",
        "google.com/maps/@46.25,-93.65,11z",
        "https://www.google.com/maps/place/Lake/@46.1,-94.2,9z/data=!3m1!4b1!8m2!3d46.25!4d-93.65!16s",
        "https://www.google.com/maps/search/46.25,+-93.65?entry=tts",
        "https://www.google.com/maps/search/?api=1&query=46.25%2C-93.65",
        "https://www.openstreetmap.org/#map=12/46.2500/-93.6500&layers=C",
        "https://www.openstreetmap.org/?mlat=46.25&mlon=-93.65#map=8/45.1/-92.2",
        "https://maps.apple.com/?ll=46.25,-93.65&q=Dropped%20Pin",
        "https://maps.apple.com/place?coordinate=46.25%2C-93.65&name=Lake",
        "https://www.bing.com/maps?cp=46.25%7E-93.65&lvl=11.0",
        "https://www.bing.com/maps?cp=45.1~-92.2&sp=point.46.25_-93.65_Lake",
        "https://www.google.com/maps/place/Lake/@46.1,-94.2,9z/data=!8m2!3d47.1!4d-94.7!8m2!3d46.25!4d-93.65",
        "https://www.google.com/maps/@?api=1&map_action=map&center=46.25,-93.65&zoom=12",
        "https://www.openstreetmap.org/?zoom=12&lon=-93.65&lat=46.25",
        "https://www.openstreetmap.org/?mlon=-93.65&mlat=46.25#map=8/45.1/-92.2",
        "Mille Lacs Lake <https://www.google.com/maps/@46.25,-93.65,11z>",
        "https://maps.apple.com/?saddr=45.1,-92.2&daddr=46.25,-93.65",
        "https://www.google.com/maps/dir/?api=1&origin=45.1,-92.2&destination=46.25%2C-93.65",
        "https://www.google.com/maps/dir/45.1,-92.2/46.25,-93.65/@45.6,-93.4,9z/data=!3m1!4b1",
        "https://www.google.com/maps/dir//46.25,+-93.65",
        "https://www.google.com/maps/dir/A/Lake/@45.6,-93.4,9z/data=!2m2!1d-92.2!2d45.1!2m2!1d-93.65!2d46.25",
        "https://www.openstreetmap.org/directions?route=45.1%2C-92.2%3B46.25%2C-93.65#map=8/45.6/-93.4",
        "https://www.bing.com/maps?rtp=pos.45.1_-92.2_Home~pos.46.25_-93.65_Lake&cp=45.6~-93.4",
    ],
)
def test_a_place_is_read_however_it_is_written(text):
    assert read_place(text) == MILLE_LACS


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Mille Lacs", "give a latitude"),
        ("46.25", "give a latitude"),
        ("46,25", "whole degrees"),
        ("-93.65, 46.25", "latitude comes first"),
        ("46.25 N 93.65 S", "north or south"),
        ("-46.25 N, 93.65 E", "minus sign"),
        ("46°75'N 93°39'W", "up to 60"),
        ("https://maps.app.goo.gl/AbCdEf", "holds no coordinates"),
        ("https://yandex.com/maps/?ll=30.31%2C59.93&z=10", "holds no coordinates"),
        ("https://norgeskart.no/#!?zoom=9&lat=7197864.00&lon=396722.00", "holds no coordinates"),
        ("https://www.google.com/maps/dir/45.1,-92.2/Mille+Lacs/@45.6,-93.4,9z", "where it ends"),
        ("https://maps.apple.com/?saddr=45.1,-92.2&daddr=Mille+Lacs&ll=45.6,-93.4", "where it ends"),
        ("geo:0,0?q=Mille+Lacs", "holds no coordinates"),
        ("1" * 5000, "at most 4000"),
    ],
    ids=lambda text: text[:30],
)
def test_what_is_no_place_or_may_be_another_is_refused(text, words):
    with pytest.raises(IcemonError, match=words):
        read_place(text)


@given(st.floats(-90, 90), st.floats(-180, 180))
def test_a_place_reads_back_as_it_is_shown(latitude, longitude):
    assert read_place(str(Coordinates(latitude, longitude))) == pytest.approx((latitude, longitude), abs=6e-5)
