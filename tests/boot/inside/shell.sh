#!/bin/sh
# Runs the test's commands. Each comes as "NUMBER BASE64", and is answered "NUMBER STATUS BASE64".
exec 3<>/dev/ttyS1
stty raw -echo clocal <&3
while read -r number command <&3; do
    output=$(sh -ec "$(echo "$command" | base64 -d)" 2>&1 </dev/null 3<&-)
    echo "$number $? $(printf %s "$output" | base64 -w0)" >&3
done
