import signal
import sys

from cts_runner.main import main

# The workers' processes have sessions of their own, so this one has to live long enough to end them.
signal.signal(signal.SIGTERM, signal.default_int_handler)
sys.exit(main(sys.argv[1:]))
