"""`python -m dashboard` is the `chargeyield` command."""

import sys

from dashboard.cli import main

sys.exit(main())
