"""Offline methods for geophones and hydrophones. The daemon imports none of this."""
