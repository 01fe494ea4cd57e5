#!/bin/sh
# Reads the first two words of user memory of every tag in the field.
# usage: read-user-memory.sh READER
set -eu
reader=/org/rfidd1/reader/$1

busctl --json=short call org.rfidd1 "$reader" org.rfidd1.Inventory Scan 'a{sv}' 0 |
    jq -r '.data[0][].epc.data' |
    while read -r epc; do
        printf '%s ' "$epc"
        busctl call org.rfidd1 "$reader" org.rfidd1.Tags Read 'ssuua{sv}' "$epc" user 0 2 0
    done
