"""Joins the forms to the finite elements, and gives immutable results."""
