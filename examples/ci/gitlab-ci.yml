# Four shards with no server. The history lives in the runner's cache, which must be shared between runners.
# Replace the image with one that has your dependencies and winnow.
stages: [plan, test, record]

default:
  image: your-test-image

# The cache can change between the starts of two shards, so one job plans for all. A retried shard keeps this plan.
plan:
  stage: plan
  cache: { key: winnow, paths: [.winnow], policy: pull }
  script: winnow plan --budget 10m --shards 4 --out plan.json
  artifacts:
    paths: [plan.json]

test:
  stage: test
  parallel: 4
  script: winnow run --plan plan.json --shard auto --junit junit.xml
  artifacts:
    when: always
    paths: [winnow-results]
    reports: { junit: junit.xml }

# Fails if a planned test ran nowhere. Only this job writes the cache, for one pipeline at a time.
record:
  stage: record
  when: always
  resource_group: winnow-history
  cache: { key: winnow, paths: [.winnow], when: always }
  script: winnow record --plan plan.json
