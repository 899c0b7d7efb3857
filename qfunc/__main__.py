"""`python -m qfunc`."""

import sys

from qfunc._cli import main

if __name__ == "__main__":
    sys.exit(main())
