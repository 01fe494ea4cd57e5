# shellcheck shell=bash
# For the scripts that work outside the tree, in a cache that all checkouts share. Source it after common.sh.

cache=${RFIDD_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/rfidd}

# hold_cache NAME: waits until no other run uses that part of the cache, and keeps it until this script ends.
hold_cache() {
    local lock
    mkdir -p "$cache"
    exec {lock}>"$cache/$1.lock"
    flock "$lock"
}

# copy_tree DIRECTORY. Only a file whose content differs gets a new time, so that a build there does the least.
copy_tree() {
    need rsync
    mkdir -p "$1"
    rsync --recursive --links --perms --checksum --delete --exclude=/.git --exclude-from=.gitignore ./ "$1/"
}

# The Debian archive that this machine's apt uses.
debian_mirror() {
    # shellcheck disable=SC2016  # apt fills it in.
    apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 'Identifier: Packages' | sed -n 1p
}

# bootstrap SUITE DIRECTORY [mmdebstrap option...]. The directory appears only once it is complete.
bootstrap() {
    local suite=$1 directory=$2 mirror setting options=()
    need mmdebstrap debian-archive-keyring
    [[ $(debian_mirror) ]] || as_root apt-get update -qq || true
    mirror=$(debian_mirror)
    if [[ ! $mirror ]]; then
        echo "None of this machine's apt sources is a Debian archive." >&2
        return 1
    fi
    while read -r setting; do
        options+=(--aptopt="$setting")
    done < <(apt-config dump | grep -E '^Acquire::(https?::|Check-)')
    echo "Installing Debian $suite in $directory" >&2
    as_root rm -rf --one-file-system "$directory.new"
    as_root unshare --mount mmdebstrap --quiet --mode=root --variant=apt "${options[@]}" "${@:3}" \
        "$suite" "$directory.new" "deb $mirror $suite main"
    as_root mv "$directory.new" "$directory"
}
