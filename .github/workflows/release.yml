name: Release

# A tag such as v0.1.0 publishes every crate and attaches the binaries. A tag such as bwx-core-v0.1.0
# publishes that one crate, and the binaries if it is the command's.
on:
  push:
    tags: ["v[0-9]*", "bwx-v[0-9]*", "bwx-*-v[0-9]*"]

permissions:
  contents: read

jobs:
  # Includes the dry run, which builds unlocked dependencies and so must never see the token.
  ci:
    uses: ./.github/workflows/ci.yml

  publish:
    needs: ci
    runs-on: ubuntu-latest
    container: rust:1.95-bookworm
    # The first release waits ten minutes for each crate after the fifth.
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v5
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: cargo build --locked --package xtask
      - run: target/debug/xtask release --upload-only --tag "$GITHUB_REF_NAME"
        env:
          CARGO_REGISTRY_TOKEN: ${{ secrets.CARGO_REGISTRY_TOKEN }}

  binaries:
    if: >-
      startsWith(github.ref_name, 'v') || startsWith(github.ref_name, 'bwx-tools-v')
      || startsWith(github.ref_name, 'bwx-cli-v')
    needs: ci
    strategy:
      matrix:
        # The container's old C library, not the runner's, decides where a Linux binary runs.
        include:
          - { os: ubuntu-24.04, container: "rust:1.95-bullseye" }
          - { os: ubuntu-24.04-arm, container: "rust:1.95-bullseye" }
          - { os: macos-15, container: "" }
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    env:
      # Else the binary needs the runner's liblzma, which on macOS is Homebrew's.
      LZMA_API_STATIC: "1"
    steps:
      - uses: actions/checkout@v5
      - run: rustup default 1.95
      - run: cargo build --release --locked --package bwx-cli
      - name: Try the binary, and pack it
        shell: bash
        run: |
          printf 'GATTACA\nTACA\n' >reads.txt
          target/release/bwx build reads.txt -o reads.bwx
          target/release/bwx extract reads.bwx | cmp - reads.txt
          libraries=$(ldd target/release/bwx 2>/dev/null || otool -L target/release/bwx)
          if grep -E 'lzma|zstd|bz2|homebrew' <<<"$libraries"; then exit 1; fi
          name="bwx-v${GITHUB_REF_NAME##*v}-$(rustc --print host-tuple)"
          mkdir "$name"
          cp -R target/release/bwx README.md LICENSE-* crates/bwx-cli/workflow "$name"
          tar -czf "$name.tar.gz" "$name"
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.os }}
          path: "*.tar.gz"

  wheels:
    # Runs for the same tags.
    needs: binaries
    strategy:
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15]
    runs-on: ${{ matrix.os }}
    env:
      LZMA_API_STATIC: "1"
    steps:
      - uses: actions/checkout@v5
      - uses: PyO3/maturin-action@v1
        with:
          rust-toolchain: "1.95"
          manylinux: "2_28"
          docker-options: -e LZMA_API_STATIC
          args: --release --locked --manifest-path crates/bwx-python/Cargo.toml --out dist
      - if: matrix.os == 'ubuntu-24.04'
        uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --manifest-path crates/bwx-python/Cargo.toml --out dist
      - name: Try the wheel
        run: |
          python3 -m venv "$RUNNER_TEMP/user"
          "$RUNNER_TEMP/user/bin/pip" install --no-index dist/*.whl
          "$RUNNER_TEMP/user/bin/python" -c 'import bwx; assert bwx.Index.from_strings(["GATTACA"]).count("A") == 3'
      - uses: actions/upload-artifact@v6
        with:
          name: wheels-${{ matrix.os }}
          path: dist/*

  attach:
    needs: [publish, binaries, wheels]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          merge-multiple: true
      - run: sha256sum -- * >../SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes ./* ../SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
