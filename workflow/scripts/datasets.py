import sys

from dpsaddle.study.jobs import write_datasets

write_datasets(*sys.argv[1:])
