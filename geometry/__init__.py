"""Sections as exact curves, their readers and their meshes. Internal to weakforms."""

PART_OF = "weakforms"  # lets weakforms tell this package from a user's own geometry.py
