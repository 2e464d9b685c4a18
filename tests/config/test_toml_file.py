import pytest

from icemon.config import SettingsError, load_settings
from icemon.config.toml_file import read_text

FILE = 'station = "Mjøsa"\n[air]\ntemp_c = -4.5  # °C\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_files_from_notepad_and_other_editors_are_read(load, encoding, newline):
    settings = load(("\N{BYTE ORDER MARK}" + FILE.replace("\n", newline)).encode(encoding))
    assert (settings.station, settings.air.temp_c) == ("Mjøsa", -4.5)


def test_an_old_code_page_is_harmless_in_a_comment(load):
    assert load(FILE.replace("ø", "o").encode("cp1252")).air.temp_c == -4.5


def test_a_comment_in_an_old_code_page_keeps_its_letters(tmp_path):
    (tmp_path / "a.toml").write_bytes("# Sjøen, -4 °C\r\n".encode("cp1252"))
    assert read_text(tmp_path / "a.toml") == "# Sjøen, -4 °C\n"


def test_an_old_code_page_in_a_value_is_not_guessed(load):
    with pytest.raises(SettingsError, match=r"line 1.*again as UTF-8"):
        load(FILE.encode("cp1252"))


@pytest.mark.parametrize("line", ["temp_c = -4,5", "temp_c = “-4”", r'temp_c = "C:\Users"'])
def test_broken_toml_names_the_line(load, line):
    with pytest.raises(SettingsError, match="not valid TOML at line 2"):
        load(f"[air]\n{line}\n")


def test_a_huge_file_is_refused(load):
    with pytest.raises(SettingsError, match="over 100 kB"):
        load("#" * 100_001)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(SettingsError, match=r"absent\.toml: No such file"):
        load_settings(tmp_path / "absent.toml")


def test_no_break_spaces_from_a_web_page_are_spaces_except_in_a_value(load):
    assert load('\xa0\xa0station\xa0=\xa0"North\xa0Bay"\n\xa0\n').station == "North\xa0Bay"
