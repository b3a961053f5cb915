import sys

from dpsaddle.study.checks import write_check

write_check(*sys.argv[1:])
