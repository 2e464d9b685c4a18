"""Simulated field data, made with other models than the ones that read it."""
