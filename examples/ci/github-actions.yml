# Four shards with no server. The history lives in the Actions cache.
# Replace ./ci/setup with whatever installs your dependencies and winnow.
name: tests
on: [push, pull_request]

jobs:
  # The cache can change between the starts of two shards, so one job plans for all. A re-run shard keeps this plan.
  plan:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: ./ci/setup
      - uses: actions/cache/restore@v4
        with:
          path: .winnow
          key: winnow-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: winnow-
      - run: winnow plan --budget 10m --shards 4 --out plan.json
      - uses: actions/upload-artifact@v4
        with: { name: plan, path: plan.json, overwrite: true }

  test:
    needs: plan
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v4
      - run: ./ci/setup
      - uses: actions/download-artifact@v4
        with: { name: plan }
      - run: winnow run --plan plan.json --shard ${{ matrix.shard }}/4 --summary "$GITHUB_STEP_SUMMARY"
      - if: always()
        uses: actions/upload-artifact@v4
        with: { name: "results-${{ matrix.shard }}", path: winnow-results, overwrite: true }

  # Require this job as well as the shards: it fails if a planned test ran nowhere.
  record:
    needs: test
    if: always()
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: ./ci/setup
      - uses: actions/cache/restore@v4
        with:
          path: .winnow
          key: winnow-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: winnow-
      - uses: actions/download-artifact@v4
        with: { name: plan }
      - uses: actions/download-artifact@v4
        with: { pattern: "results-*", path: winnow-results, merge-multiple: true }
      - run: winnow record --plan plan.json
      - if: always()
        uses: actions/cache/save@v4
        with:
          path: .winnow
          key: winnow-${{ github.run_id }}-${{ github.run_attempt }}
