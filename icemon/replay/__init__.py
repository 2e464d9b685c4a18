"""Recordings in, a stream of entries out (see `stream.replay`), and the writers that show them."""
