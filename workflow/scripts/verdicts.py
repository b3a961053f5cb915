import sys

from dpsaddle.report.table_one import write_table_one
from dpsaddle.study.verdicts import write_claims

write_claims(sys.argv[1])
write_table_one(sys.argv[1])
