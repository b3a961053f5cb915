# Find out before a user does whether the next Snakemake or Numba breaks the workflow.
name: Newest dependencies
on:
  schedule:
    - cron: "17 5 * * 1"
  workflow_dispatch:
permissions:
  contents: read
jobs:
  unbounded:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
          check-latest: true
      - run: bash scripts/check_install.sh unbounded
