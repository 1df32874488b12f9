"""The subcommands: thin wrappers of the Python API."""
