import sys

from bench_runner.main import main

sys.exit(main(sys.argv[1:]))
