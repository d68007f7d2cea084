# The logic is in ./run and .ci/, and .ci/run runs the same commands.
name: Results

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  results:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    env:
      # The other groups' files and their reference values may not be redistributed.
      PARTONGP_REFERENCE_DATA: none
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        id: python
        with:
          python-version: "3.11"
      - uses: actions/cache@v5
        with:
          path: .venv
          key: venv-${{ runner.os }}-${{ steps.python.outputs.python-version }}-${{ hashFiles('pyproject.toml', 'requirements/*.txt') }}
      - run: .ci/browser
      - run: ./run test
      - run: ./run test -m install
      - run: ./run
      - run: .ci/publish
      - run: .ci/examples
      - run: ./run docs
      - run: .ci/lowest
      - run: .ci/conda
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: results
          path: |
            results/report.html
            results/examples.html
            results/partongp-results.zip
            results/docs
