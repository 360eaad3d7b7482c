name: Release

# A tag such as bwx-core-v0.1.0 publishes that one crate. A tag of bwx-cli also attaches binaries.
on:
  push:
    tags: ["bwx-v[0-9]*", "bwx-*-v[0-9]*"]

permissions:
  contents: read

jobs:
  ci:
    uses: ./.github/workflows/ci.yml

  publish:
    needs: ci
    runs-on: ubuntu-latest
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: cargo xtask release --tag "$GITHUB_REF_NAME"
        env:
          CARGO_REGISTRY_TOKEN: ${{ secrets.CARGO_REGISTRY_TOKEN }}

  binaries:
    if: startsWith(github.ref_name, 'bwx-cli-v')
    needs: ci
    strategy:
      matrix:
        # The oldest systems on offer, so that the binaries run on newer ones too.
        os: [ubuntu-22.04, ubuntu-22.04-arm, macos-14]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup default 1.95
      - run: cargo build --release --locked --package bwx-cli
      - name: Try the binary, and pack it
        run: |
          printf 'GATTACA\nTACA\n' >reads.txt
          target/release/bwx build reads.txt -o reads.bwx
          target/release/bwx extract reads.bwx | cmp - reads.txt
          name="$GITHUB_REF_NAME-$(rustc --print host-tuple)"
          mkdir "$name"
          cp -R target/release/bwx README.md LICENSE-* crates/bwx-cli/workflow "$name"
          tar -czf "$name.tar.gz" "$name"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: "*.tar.gz"

  attach:
    needs: [publish, binaries]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum ./*.tar.gz >SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes ./*.tar.gz SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
