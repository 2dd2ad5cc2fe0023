# Builds the wheels, the source package and the binaries, and tries each. It publishes nothing.
name: build

on:
  workflow_dispatch:
  push:
    tags: ["v[0-9]*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  RUSTUP_TOOLCHAIN: "1.95.0"

jobs:
  system:
    name: ${{ matrix.target }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          # A binary needs the glibc that it was built with, so these are not the newest Ubuntu.
          - { runner: ubuntu-22.04, target: x86_64-unknown-linux-gnu, binary: zpop }
          - { runner: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu, binary: zpop }
          - { runner: macos-15, target: aarch64-apple-darwin, binary: zpop }
          - { runner: windows-2025, target: x86_64-pc-windows-msvc, binary: zpop.exe }
    env:
      TARGET: ${{ matrix.target }}
      BINARY: ${{ matrix.binary }}
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal

      # The wheel is built in a container, which must not meet what this step has compiled.
      - name: Build the binary
        run: cargo build --locked --release --target-dir built
      - name: Try the binary
        run: bash .github/try-command.sh "$PWD/built/release/$BINARY"
      # An artifact does not keep the permission to execute, and an archive does.
      - name: Pack the binary
        run: tar -czf "zpop-$TARGET.tar.gz" README.md LICENSE-APACHE LICENSE-MIT -C built/release "$BINARY"
      - uses: actions/upload-artifact@v4
        with:
          name: binary-${{ matrix.target }}
          path: zpop-*.tar.gz
          if-no-files-found: error

      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          rust-toolchain: ${{ env.RUSTUP_TOOLCHAIN }}
          manylinux: "2_28"
          args: --locked --manifest-path python/Cargo.toml --out dist
      - name: Try the wheel
        run: bash .github/try-package.sh dist/*.whl
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.target }}
          path: dist/*.whl
          if-no-files-found: error

  source:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.10"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - name: Build the source package
        uses: PyO3/maturin-action@v1
        with:
          command: sdist
          rust-toolchain: ${{ env.RUSTUP_TOOLCHAIN }}
          args: --manifest-path python/Cargo.toml --out dist
      - name: Try the source package
        run: bash .github/try-package.sh dist/*.tar.gz
      - uses: actions/upload-artifact@v4
        with:
          name: source
          path: dist/*.tar.gz
          if-no-files-found: error
