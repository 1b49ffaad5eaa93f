import sys

from cav_planner.ros import main

sys.exit(main())
