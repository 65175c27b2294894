import sys

from timberdol._cli import main

sys.exit(main())
