"""Pictures through PyVista, and fields for ParaView."""

from weakforms.output.pictures.plot import plot

__all__ = ["plot"]
