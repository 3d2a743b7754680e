"""Runs other tools' FMUs as units."""
