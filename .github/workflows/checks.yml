name: checks

on:
  push:
  pull_request:

permissions:
  contents: read

# A new push to a branch cancels the run for the push before it.
concurrency:
  group: checks-${{ github.ref }}
  cancel-in-progress: true

jobs:
  check:
    name: ${{ matrix.name }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - name: lint
            python: "3.11"
            extra: lint
            command: .ci/lint
          - name: tests, Python 3.11
            python: "3.11"
            extra: test
            command: DSI_LONG=1 pytest
          - name: tests, Python 3.13
            python: "3.13"
            extra: test
            command: pytest
          - name: site
            python: "3.11"
            extra: docs
            command: sphinx-build -W docs build/site
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: pip install -e ".[${{ matrix.extra }}]"
      - run: ${{ matrix.command }}
