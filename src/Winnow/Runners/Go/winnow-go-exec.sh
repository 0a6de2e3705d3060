# Given to "go test -exec". It has each package's test program log the files that it opens, as Go does for its cache.
log=$(mktemp "${0%/*}/log-XXXXXXXX") || exit
printf %s "$PWD" > "$log.folder"
program=$1
shift
exec "$program" "-test.testlogfile=$log" "$@"
