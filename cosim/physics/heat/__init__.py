"""Conduction, convection, phase change and mixing."""
