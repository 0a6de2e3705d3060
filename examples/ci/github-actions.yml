# One job. main runs every test and maps what each uses. A pull request runs those that its change can reach.
# Replace OWNER/winnow@COMMIT with the repository that holds winnow, and ./ci/setup with your own set-up.
name: tests
on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # --since needs the commit at which the branch began
      - run: ./ci/setup
      - uses: OWNER/winnow@COMMIT
        with:
          args: ${{ github.event_name == 'pull_request' && '--since auto --affected' || '--map' }}
