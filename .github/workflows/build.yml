name: Build

on:
  push:
    branches: [main]
    tags: ['v*']
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

defaults:
  run:
    # PowerShell swallows the `--` that passes options through npm.
    shell: bash

jobs:
  build:
    name: ${{ matrix.system }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: linux, runner: ubuntu-24.04 }
          - { system: mac, runner: macos-15 }
          - { system: win, runner: windows-2025 }
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 24
          package-manager-cache: false

      - name: Install system packages, and allow Chromium's sandbox
        if: matrix.system == 'linux'
        run: |
          sudo "$(command -v node)" build/system-packages.mjs
          sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0

      - name: Test on official Electron
        run: npm test -- --release

      - name: Package
        if: github.ref_type != 'tag' || matrix.system == 'linux'
        run: npm run package -- --release

      - name: Package, sign and notarise
        if: github.ref_type == 'tag' && matrix.system == 'mac'
        run: npm run package -- --release
        env:
          CSC_LINK: ${{ secrets.MAC_CERTIFICATE }}
          CSC_KEY_PASSWORD: ${{ secrets.MAC_CERTIFICATE_PASSWORD }}
          APPLE_ID: ${{ secrets.APPLE_ID }}
          APPLE_APP_SPECIFIC_PASSWORD: ${{ secrets.APPLE_APP_SPECIFIC_PASSWORD }}
          APPLE_TEAM_ID: ${{ secrets.APPLE_TEAM_ID }}

      - name: Package and sign
        if: github.ref_type == 'tag' && matrix.system == 'win'
        run: npm run package -- --release
        env:
          WIN_CSC_LINK: ${{ secrets.WINDOWS_CERTIFICATE }}
          WIN_CSC_KEY_PASSWORD: ${{ secrets.WINDOWS_CERTIFICATE_PASSWORD }}

      - name: Test the packaged app
        run: npm test -- --release --packaged

      - name: Install the deb, and rehearse
        if: matrix.system == 'linux'
        run: |
          sudo apt-get install -y ./release/*.deb
          keyrite rehearse

      - name: Keep the packages, the SBOM and the checksums
        uses: actions/upload-artifact@v4
        with:
          name: keyrite-${{ matrix.system }}
          path: release/keyrite-*
          if-no-files-found: error
          compression-level: 0

      - name: Keep the test results
        if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: test-results-${{ matrix.system }}
          path: test-results
          if-no-files-found: ignore
