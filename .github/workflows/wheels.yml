# Builds and tests the wheels and the sdist. A tag such as v1.2.3 also publishes them, through
# PyPI's trusted publishing, which must first be set up for this workflow and the environment pypi.
name: Wheels

on:
  push:
    tags: ["v*"]
  pull_request:
    paths:
      - CMakeLists.txt
      - pyproject.toml
      - transpile.py
      - .github/workflows/wheels.yml
      - src/bbqp/_kernels/**
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheels:
    runs-on: ${{ matrix.os }}
    timeout-minutes: 120
    strategy:
      fail-fast: false
      matrix:
        os:
          - ubuntu-latest
          - ubuntu-24.04-arm
          - macos-latest
          - macos-15-intel
          - windows-latest
          - windows-11-arm
    steps:
      - uses: actions/checkout@08c6903cd8c0fde910a37f88322edcfb5dd907a8 # v5.0.0
        with:
          persist-credentials: false
      - uses: actions/setup-python@a309ff8b426b58ec0e2a45f0f869d46889d02405 # v6.2.0
        with:
          python-version: "3.13"
      - run: python -m pip install "cibuildwheel~=4.4" abi3audit
      - run: python -m cibuildwheel --output-dir dist
      - run: abi3audit --strict --summary dist/*-abi3-*.whl
        shell: bash
      - uses: actions/upload-artifact@b7c566a772e6b6bfb58ed0dc250532a479d7789f # v6.0.0
        with:
          name: dist-${{ matrix.os }}
          path: dist/*.whl

  sdist:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@08c6903cd8c0fde910a37f88322edcfb5dd907a8 # v5.0.0
        with:
          persist-credentials: false
      - uses: actions/setup-python@a309ff8b426b58ec0e2a45f0f869d46889d02405 # v6.2.0
        with:
          python-version: "3.13"
      - run: python -m pip install build twine
      - run: python -m build --sdist && twine check --strict dist/*
      - name: Check that the tag is the package's version
        if: github.ref_type == 'tag'
        run: test -f "dist/bbqp-${GITHUB_REF_NAME#v}.tar.gz"
      - name: Test what was packed
        run: |
          tar -xf dist/*.tar.gz -C "$RUNNER_TEMP"
          cd "$RUNNER_TEMP"/bbqp-*
          python -m pip install ".[test]"
          python -m pytest
      - uses: actions/upload-artifact@b7c566a772e6b6bfb58ed0dc250532a479d7789f # v6.0.0
        with:
          name: dist-source
          path: dist/*.tar.gz

  publish:
    if: github.event_name == 'push' && github.ref_type == 'tag'
    needs: [wheels, sdist]
    runs-on: ubuntu-latest
    environment: pypi
    permissions:
      id-token: write
    steps:
      - uses: actions/download-artifact@37930b1c2abaa49bbe596cd826c3c89aef350131 # v7.0.0
        with:
          pattern: dist-*
          path: dist
          merge-multiple: true
      - uses: pypa/gh-action-pypi-publish@cef221092ed1bacb1cc03d23a2d87d1d172e277b # v1.14.0
