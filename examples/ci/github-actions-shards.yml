# Four shards with no server. main runs and maps every test. A pull request gets ten minutes on each shard.
# Replace OWNER/winnow@COMMIT with the repository that holds winnow, and ./ci/setup with your own set-up.
name: tests
on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # The cache can change between the starts of two shards, so one job plans for all. A re-run shard keeps this plan.
  plan:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # --since needs the commit at which the branch began
      - run: ./ci/setup
      - uses: OWNER/winnow@COMMIT
        with:
          command: plan
          args: >-
            --shards 4 --out plan.json
            ${{ github.event_name == 'pull_request' && '--since auto --budget 10m' || '' }}
          history: tests
      - uses: actions/upload-artifact@v7
        with: { name: plan, path: plan.json, overwrite: true }

  test:
    needs: plan
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v7
      - run: ./ci/setup
      - uses: actions/download-artifact@v8
        with: { name: plan }
      - uses: OWNER/winnow@COMMIT
        with:
          args: --plan plan.json --shard ${{ matrix.shard }}/4 ${{ github.event_name == 'push' && '--map' || '' }}
          history: tests
      - if: always()
        uses: actions/upload-artifact@v7
        with: { name: "results-${{ matrix.shard }}", path: winnow-results, overwrite: true }

  # This is the job to require. It fails if a planned test ran nowhere, or if a shard failed.
  record:
    needs: test
    if: always()
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/download-artifact@v8
        with: { name: plan }
      - uses: actions/download-artifact@v8
        with: { pattern: "results-*", path: winnow-results, merge-multiple: true }
      - uses: OWNER/winnow@COMMIT
        with:
          command: record
          args: --plan plan.json
          history: tests
      - name: Fail if a shard did
        if: needs.test.result != 'success'
        run: exit 1
