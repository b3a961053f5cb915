"""python -m dpsaddle"""

import sys

from dpsaddle.cli import main

sys.exit(main())
