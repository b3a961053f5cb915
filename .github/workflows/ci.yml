name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: PYTHON=python3 bash .ci/run

  # Each builds the wheel, installs it outside the checkout, and runs a study from `dpsaddle init`.
  install:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    strategy:
      fail-fast: false
      matrix:
        include:
          - {python: "3.11", versions: locked}
          - {python: "3.11", versions: lowest}
          - {python: "3.13", versions: newest}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          check-latest: true
      - run: bash scripts/check_install.sh ${{ matrix.versions }}
