"""Estimates of what the workflow's jobs cost apart from simulating: starting, drawing and so on."""

JOB_START_SECONDS = 1.2
FIGURE_SECONDS = 2.0
PAGE_SECONDS = 4.0
COMPILE_SECONDS = 25.0
ACCOUNT_SECONDS = 0.02  # for each point
SLOW_NODE_FACTOR = 4  # a cluster is asked for this many times the estimate
SPARE_MINUTES = 5
REPORT_MB = 1000.0
