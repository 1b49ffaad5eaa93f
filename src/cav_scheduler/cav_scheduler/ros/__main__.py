import sys

from cav_scheduler.ros import main

sys.exit(main())
