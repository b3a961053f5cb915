import sys

from dpsaddle.study.tabulate import write_tables

write_tables(*sys.argv[1:])
