name: CI

on:
  push:
    branches: [main]
  pull_request:
  # These two run the slow steps as well.
  schedule:
    - cron: "17 3 * * 1"
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.event_name }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 150
    container:
      # Debian 12 with rustup. The compiler's messages and the API listings are pinned to this release.
      image: rust:1.95-bookworm
      # The tests need an init that reaps orphans.
      options: --init
    env:
      IS_FULL_RUN: ${{ github.event_name == 'schedule' || github.event_name == 'workflow_dispatch' }}
    steps:
      - uses: actions/checkout@v5
        with:
          # The compatibility check builds earlier releases.
          fetch-depth: 0
      - name: Let git use a checkout that another user owns
        run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - if: env.IS_FULL_RUN == 'false'
        run: .ci/run
      - if: env.IS_FULL_RUN == 'true'
        uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
          micromamba-binary-path: /usr/local/bin/micromamba
      - if: env.IS_FULL_RUN == 'true'
        run: .ci/run all
