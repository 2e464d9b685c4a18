"""Writes each setting's default and allowed values into docs/settings.md, from the code.

Run `python -m scripts.settings_page` after changing a setting. A new one first needs a row with its meaning.
"""

import re
from pathlib import Path

from icemon.config.problems import FIELDS

PAGE = Path(__file__).parents[1] / "docs" / "settings.md"
ROW = re.compile(r"^\| `(?P<key>[\w.]+)` \|[^|]*\|[^|]*\|(?P<meaning>[^|]*)\|$", re.MULTILINE)


def refreshed(page: str) -> str:
    """Return the page with the two middle columns of each setting's row brought up to date."""
    return ROW.sub(
        lambda x: f"| `{x['key']}` | {_default(x['key'])} | {_allows(x['key'])} |{x['meaning']}|", page
    )


def _default(key: str) -> str:
    value = FIELDS[key].get_default(call_default_factory=True, validated_data={})
    if value in (None, (), [], {}):
        return "none"
    if isinstance(value, bool):
        return f"`{value}`".lower()
    return f"`{value:g}`" if isinstance(value, float) else f"`{value}`"


def _allows(key: str) -> str:
    """Shorten the words of the setting's error message, by leaving out their examples and advice."""
    words = re.split(r"\. |; |, such as|, with|, of | with no ", FIELDS[key].description or "")[0]
    return re.sub(r"^a (whole )?number from |^a list of | in quotes$", "", words)


if __name__ == "__main__":
    PAGE.write_text(refreshed(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
