import sys

from weakforms.cli import main

sys.exit(main())
