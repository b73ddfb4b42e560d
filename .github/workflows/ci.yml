name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  regenerate:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: .ci/run
      - uses: actions/upload-artifact@v6
        if: always()
        with:
          name: figures-and-report
          path: |
            results/ci/index.html
            results/ci/explorer.html
            results/ci/report.html
            results/ci/scorecard.*
            results/ci/figures
            results/ci/tables
            results/ci/fits
            results/ci/extras
            results/ci/sweeps
            results/ci/logs
      - uses: actions/upload-artifact@v6
        if: always()
        with:
          name: manual
          path: build/manual
