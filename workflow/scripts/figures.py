import sys

from dpsaddle.report.figures import write_figures

write_figures(*sys.argv[1:])
