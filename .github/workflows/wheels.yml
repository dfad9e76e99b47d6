# One wheel for each platform. The kernels use Python's stable ABI, so it serves every Python from 3.11.
name: Wheels

on: [push, pull_request, workflow_dispatch]

permissions:
  contents: read

jobs:
  wheels:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      # It refuses a wheel of pure Python, which is what a failed compilation gives.
      - uses: pypa/cibuildwheel@v3.1.4
        env:
          CIBW_BUILD: cp311-*
          CIBW_SKIP: "*-musllinux_* *-win32"
          CIBW_ARCHS_MACOS: arm64
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.os }}
          path: wheelhouse/*.whl
