# Four shards with no server. The default branch runs and maps every test. A merge request gets ten minutes on each.
# Replace the image with one that has your dependencies and winnow.
# The history lives in the runners' cache, which they must share. A merge request gets the default branch's history only
# if the project lets it read protected caches: see docs/ci.md.
stages: [plan, test, record]

workflow:
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH

default:
  image: your-test-image

# Each branch has its own history, which starts as the default branch's.
.history: &history
  key: winnow-$CI_COMMIT_REF_SLUG
  fallback_keys: [winnow-$CI_DEFAULT_BRANCH]
  paths: [.winnow]

# The cache can change between the starts of two shards, so one job plans for all. A retried shard keeps this plan.
plan:
  stage: plan
  variables:
    GIT_DEPTH: "0" # --since needs the commit at which the branch began
  cache: { <<: *history, policy: pull }
  script:
    - |
      if [ -n "$CI_MERGE_REQUEST_IID" ]; then
        winnow plan --shards 4 --out plan.json --since auto --budget 10m
      else
        winnow plan --shards 4 --out plan.json
      fi
  artifacts:
    paths: [plan.json]

test:
  stage: test
  parallel: 4
  script:
    - |
      if [ -n "$CI_MERGE_REQUEST_IID" ]; then
        winnow run --plan plan.json --shard auto --junit junit.xml
      else
        winnow run --plan plan.json --shard auto --junit junit.xml --map
      fi
  artifacts:
    when: always
    paths: [winnow-results]
    reports: { junit: junit.xml }

# Fails if a planned test ran nowhere. Only this job writes the cache, for one pipeline of a branch at a time.
record:
  stage: record
  when: always
  resource_group: winnow-$CI_COMMIT_REF_SLUG
  cache: { <<: *history, when: always }
  script: winnow record --plan plan.json
