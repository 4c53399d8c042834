name: Test and bundle

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

env:
  # What Qt's wheels leave to the system, as listed in docs/install.md.
  LINUX_PACKAGES: >-
    fonts-dejavu-core libdbus-1-3 libegl1 libfontconfig1 libgl1 libglib2.0-0 libwayland-client0
    libwayland-cursor0 libx11-xcb1 libxcb-cursor0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1
    libxcb-randr0 libxcb-render-util0 libxcb-shape0 libxcb-sync1 libxcb-xfixes0 libxcb-xkb1
    libxkbcommon-x11-0 libxkbcommon0 xvfb

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: ubuntu-latest, python: "3.11", resolution: lowest-direct}
          - {os: ubuntu-latest, python: "3.15", resolution: highest}
          - {os: windows-latest, python: "3.14", resolution: highest}
          - {os: macos-latest, python: "3.14", resolution: highest}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - name: Install Qt's system libraries
        if: runner.os == 'Linux'
        run: sudo apt-get update && xargs sudo apt-get install -y <<< "$LINUX_PACKAGES"
      - name: Install kmdesk
        # The test tools have no lower bounds, so they are left out of the first resolution.
        run: |
          python -m pip install uv
          uv pip compile --extra heic --resolution ${{ matrix.resolution }} pyproject.toml -o pins.txt
          uv pip install --system -r pins.txt -e ".[test]"
      - run: python -m pytest

  lint:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m pip install -e ".[lint,test]"
      - run: ruff check . && ruff format --check . && mypy --strict kmdesk && lint-imports

  bundle:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: Install Qt's system libraries
        if: runner.os == 'Linux'
        run: sudo apt-get update && xargs sudo apt-get install -y <<< "$LINUX_PACKAGES"
      - name: Check the wheel
        run: python packaging/check_install.py
      - run: python -m pip install . pyinstaller
      - run: pyinstaller packaging/kmdesk.spec
      - name: Pack the bundle, and check it
        # An artifact keeps neither links nor the right to run, so it holds an archive. That is
        # made first, because using the bundle leaves kernels for this processor in it.
        run: |
          case "$RUNNER_OS" in
            Linux)
              tar -C dist -cJf kmdesk-Linux.tar.xz kmdesk
              xvfb-run python packaging/check_install.py --program dist/kmdesk/kmdesk ;;
            Windows)
              (cd dist && python -m zipfile -c ../kmdesk-Windows.zip kmdesk)
              python packaging/check_install.py --program dist/kmdesk/kmdesk.exe ;;
            macOS)
              ditto -c -k --keepParent dist/kmdesk.app kmdesk-macOS.zip
              python packaging/check_install.py --program dist/kmdesk.app/Contents/MacOS/kmdesk ;;
          esac
      - uses: actions/upload-artifact@v4
        with:
          name: kmdesk-${{ runner.os }}
          path: kmdesk-${{ runner.os }}.*
          if-no-files-found: error
