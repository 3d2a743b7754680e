"""Calibration to measurements."""
