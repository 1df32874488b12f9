import sys

from weakforms.cli import start

sys.exit(start())
