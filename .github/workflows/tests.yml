name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: tests-${{ github.ref }}
  cancel-in-progress: true

jobs:
  linux:
    name: ${{ matrix.name }}
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: Tests and linters, script: .ci/run }
          - { name: Sanitizers, script: .ci/sanitize }
          - { name: Stable-ABI wheel, script: .ci/wheel }
          - { name: Sdist and git URL, script: .ci/sources }
          - { name: Oldest versions, script: .ci/oldest --all, conda: true }
          - { name: Newest versions, script: .ci/newest --all, conda: true }
          - { name: AVX-512 by SIMDe, script: .ci/avx512, conda: true }
          - { name: Windows under Wine, script: .ci/windows, conda: true }
          - { name: arm64 under QEMU, script: .ci/arm64, conda: true }
    steps:
      - uses: actions/checkout@08c6903cd8c0fde910a37f88322edcfb5dd907a8 # v5.0.0
        with:
          persist-credentials: false
      - uses: actions/setup-python@a309ff8b426b58ec0e2a45f0f869d46889d02405 # v6.2.0
        with:
          python-version: "3.11"
      - name: Install micromamba
        if: matrix.conda
        run: |
          conda create --yes --override-channels --channel conda-forge --prefix "$RUNNER_TEMP/mamba" micromamba
          echo "$RUNNER_TEMP/mamba/bin" >> "$GITHUB_PATH"
      - run: bash ${{ matrix.script }}

  platforms:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: Linux on arm64, os: ubuntu-24.04-arm }
          - { name: macOS, os: macos-latest }
          - { name: Windows with MSVC, os: windows-latest }
          - { name: Windows with clang-cl, os: windows-latest, options: -C cmake.args=-TClangCL }
    steps:
      - uses: actions/checkout@08c6903cd8c0fde910a37f88322edcfb5dd907a8 # v5.0.0
        with:
          persist-credentials: false
      - uses: actions/setup-python@a309ff8b426b58ec0e2a45f0f869d46889d02405 # v6.2.0
        with:
          python-version: "3.13"
      - run: python -m pip install ".[test]" ${{ matrix.options }}
      - run: python -m pytest
      - run: python tests/trajectories.py
