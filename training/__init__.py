"""Fits the detector's model to simulated cracks and a folder of background sound."""
