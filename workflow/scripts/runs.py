import sys

from dpsaddle.study.jobs import write_runs

write_runs(*sys.argv[1:])
