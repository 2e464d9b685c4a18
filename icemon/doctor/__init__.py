"""The checks behind `icemon doctor`. None changes anything, or disturbs a running daemon."""
