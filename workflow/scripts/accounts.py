import sys

from dpsaddle.study.accounts import write_accounts

write_accounts(*sys.argv[1:])
