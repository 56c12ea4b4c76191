# Tests with the Wireshark that users have on each system. For a tag, it attaches the files to a draft release.
name: Platforms

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

env:
  RUST_VERSION: "1.95.0"

defaults:
  run:
    shell: bash

jobs:
  ubuntu:
    name: Ubuntu 24.04 on ${{ matrix.platform }}, Wireshark 4.2
    strategy:
      fail-fast: false
      matrix:
        include:
          - { platform: x86-64, runner: ubuntu-24.04 }
          - { platform: arm64, runner: ubuntu-24.04-arm }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
        with:
          # The test of the released API checks out that commit.
          fetch-depth: 0
      - run: rustup default "$RUST_VERSION"
      - run: scripts/test

  # Debian has no Wireshark 4.2.
  plugin-for-ubuntu:
    name: Build the plugin for 4.2 on ${{ matrix.platform }}
    strategy:
      matrix:
        include:
          - { platform: x86-64, runner: ubuntu-24.04 }
          - { platform: arm64, runner: ubuntu-24.04-arm }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup default "$RUST_VERSION"
      - run: |
          source scripts/common.sh
          need_packages "${BUILD_PACKAGES[@]}"
          CARGO_PROFILE_RELEASE_STRIP=symbols build_release --quiet
      - run: install -D -m 644 target/release/libyangcbor.so "plugins/${{ matrix.platform }}/4.2/epan/yangcbor.so"
      - uses: actions/upload-artifact@v4
        with:
          name: plugins-${{ matrix.platform }}
          path: plugins

  release-files:
    name: Build the release files
    needs: plugin-for-ubuntu
    runs-on: ubuntu-24.04
    # Debian 12's C library is the oldest that the files are for.
    container: rust:1.95.0-bookworm
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          pattern: plugins-*
          merge-multiple: true
          path: plugins
      - run: scripts/release --plugins plugins
      - uses: actions/upload-artifact@v4
        with:
          name: release-files
          path: target/release-files

  ubuntu-packages:
    name: The packages on Ubuntu 24.04 on ${{ matrix.platform }}
    needs: release-files
    strategy:
      fail-fast: false
      matrix:
        include:
          - { platform: x86-64, runner: ubuntu-24.04 }
          - { platform: arm64, runner: ubuntu-24.04-arm }
    runs-on: ${{ matrix.runner }}
    env:
      DEBIAN_FRONTEND: noninteractive
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: release-files
          path: files
      - run: sudo apt-get update && sudo --preserve-env=DEBIAN_FRONTEND apt-get install -y tshark
      - run: scripts/test-package files/*-linux-${{ matrix.platform }}.tar.gz /usr/bin/tshark
      - name: Install the .deb
        run: |
          sudo apt-get install -y ./files/*_"$(dpkg --print-architecture)".deb
          yangcbor doctor
          yangcbor state captures/demo.pcap | grep sensor-7

  windows:
    name: Windows, the official Wireshark ${{ matrix.wireshark }}
    needs: release-files
    strategy:
      fail-fast: false
      matrix:
        wireshark: [4.4.19, 4.6.9]
    runs-on: windows-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: release-files
          path: files
      - name: Install Wireshark
        shell: pwsh
        run: |
          Invoke-WebRequest https://www.wireshark.org/download/win64/all-versions/Wireshark-${{ matrix.wireshark }}-x64.exe -OutFile installer.exe
          Start-Process .\installer.exe -ArgumentList /S -Wait
      - run: scripts/test-package files/*.zip "C:/Program Files/Wireshark/tshark.exe"
      - name: Wireshark lists the extcap
        run: |
          unzip -q files/*.zip
          mv yangcbor-*-windows-x64 unpacked
          unpacked/yangcbor.exe install
          # A silent installation has no Npcap, of which tshark complains.
          "C:/Program Files/Wireshark/tshark.exe" -D >interfaces || true
          grep ' yangcbor (' interfaces
          unpacked/yangcbor.exe uninstall
      - run: rustup default "$RUST_VERSION"
      - run: cargo test --locked -p sid-db -p dissector -p line-logs -p yangcbor-cli

  macos:
    name: macOS, the official Wireshark
    runs-on: macos-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup default "$RUST_VERSION"
      - name: Install Homebrew's Wireshark for its headers, and the official one
        run: |
          brew install wireshark pkgconf
          brew install --cask --no-binaries wireshark-app
      - run: cargo test --locked -p sid-db -p dissector -p line-logs -p yangcbor-cli
      - run: cargo build --locked --release -p yangcbor-ffi -p yangcbor-cli
      - name: Install it as a user does
        run: |
          plugins=package/lib/yangcbor/plugins/$(pkg-config --modversion wireshark | cut -d. -f1,2)/epan
          mkdir -p package/bin "$plugins"
          cp target/release/yangcbor package/bin
          cp target/release/libyangcbor.dylib "$plugins/yangcbor.so"
          cp captures/demo.pcap captures/payload.cbor package
          tar czf package.tar.gz package
          scripts/test-package package.tar.gz /Applications/Wireshark.app/Contents/MacOS/tshark

  release:
    name: Attach the files to a release
    if: startsWith(github.ref, 'refs/tags/')
    needs: [ubuntu, ubuntu-packages, windows]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: release-files
          path: files
      - name: The tag is the files' version
        run: test -f "files/yangcbor-${GITHUB_REF_NAME#v}-windows-x64.zip"
      - run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --notes-file CHANGELOG.md files/*
        env:
          GH_TOKEN: ${{ github.token }}
