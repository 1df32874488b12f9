"""The ways in: each reader gives a checked Section, or one line that says what is wrong."""

from geometry.readers.files import read, read_data
from geometry.readers.section_file import from_dict

__all__ = ["from_dict", "read", "read_data"]
