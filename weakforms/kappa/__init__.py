"""The definitions of the shear correction factor, and the hook for a user's own."""
