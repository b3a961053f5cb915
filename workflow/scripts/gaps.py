import sys

from dpsaddle.study.jobs import write_gaps

write_gaps(*sys.argv[1:])
