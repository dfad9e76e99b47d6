import sys

from arcolor.cli import main

sys.exit(main())
