import sys

from dpsaddle.report.page import write_page

write_page(*sys.argv[1:])
