"""The physics, in UFL alone. Each function takes its unknowns first and its data by name."""
