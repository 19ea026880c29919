import sys

from dsi.cli import main

sys.exit(main())
