import sys

from unrolled.cli.main import main

sys.exit(main())
