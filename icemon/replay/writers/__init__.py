"""Each writer takes the entries of a replay one at a time, through `write`."""
