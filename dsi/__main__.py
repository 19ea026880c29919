"""``python -m dsi`` runs the command."""

import sys

from dsi.cli import main

sys.exit(main())
