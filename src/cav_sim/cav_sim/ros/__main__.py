import sys

from cav_sim.ros import main

sys.exit(main())
