# Bash completion for rfidctl(1).
# shellcheck shell=bash

_rfidctl_subcommands() {
    case $1 in
    '') echo list info port scan inventory watch find events station read write write-epc lock kill protect encode \
        epc config gpio antenna health statistics reboot revoke check metrics firmware vendor trace selftest ;;
    port) echo list add remove lend ;;
    inventory) echo status start stop ;;
    station) echo list trigger watch ;;
    config) echo get set describe reset export ;;
    gpio) echo get set watch ;;
    esac
}

# A flag that takes a value ends in "=".
_rfidctl_flags() {
    local tag='--password= --password-file= --ask-password --tid= --antenna='
    echo --help --session --json --reader=
    case $1 in
    '') echo --version ;;
    'port add') echo --name= --driver= --baud= --parity= --data-bits= --stop-bits= --address= --framing= --no-remember ;;
    scan) echo --duration= --all --antennas= --epc-prefix= --min-rssi= --mask= --tid --text --csv ;;
    watch) echo --count= --duration= --presence --sort= --text --csv --antennas= --epc-prefix= --min-rssi= ;;
    find) echo --antennas= --count= --duration= ;;
    events) echo --after= --cursor-file= --no-follow --events= --stations= --inventory --antennas= --epc-prefix= \
        --min-rssi= --count= --duration= ;;
    'station trigger') echo --tags= ;;
    'station watch') echo --tags= --count= --duration= ;;
    info) echo "$tag" ;;
    read) echo "$tag" --text ;;
    write) echo "$tag" --text --no-verify --block ;;
    write-epc) echo "$tag" --text --no-verify --block --filter= --prefix-length= --scheme= ;;
    epc) echo --filter= --prefix-length= --scheme= ;;
    lock) echo "$tag" --yes ;;
    kill) echo "$tag" --kill-password= --kill-password-file= --yes ;;
    protect) echo "$tag" --new-password= --new-password-file= --user ;;
    encode) echo --gtin= --serials= --log= --dry-run --filter= --prefix-length= --scheme= ;;
    'config set') echo --store ;;
    'config reset') echo --yes ;;
    firmware) echo --yes --force ;;
    'gpio set' | trace) echo --duration= ;;
    check | metrics) echo --interrupt ;;
    'gpio watch') echo --count= --duration= ;;
    selftest) echo "$tag" --write-tag= --yes ;;
    vendor) echo --describe --yes --watch --count= --duration= ;;
    esac
}

# The values of one key in what a command prints as JSON. Only plain words pass, since compgen expands its list.
_rfidctl_ask() {
    local key=$1
    shift
    "${COMP_WORDS[0]}" "${target[@]}" --json "$@" 2>/dev/null |
        grep -o "\"$key\":\"[[:alnum:]_./-]*\"" | cut -d'"' -f4
}

# What may stand at a position after a command. Nothing here makes a reader transmit.
_rfidctl_arguments() {
    case $1:$2 in
    info:0 | read:0 | write:0 | write-epc:0 | lock:0 | kill:0 | protect:0) echo any; _rfidctl_ask epc inventory status ;;
    find:0) _rfidctl_ask epc inventory status ;;
    read:1 | write:1) echo reserved epc tid user ;;
    lock:*) echo {kill,access,epc,tid,user}={lock,unlock,permalock,permaunlock} ;;
    'port remove:0' | 'port lend:0') _rfidctl_ask port port list ;;
    'station trigger:0' | 'station watch:'*) _rfidctl_ask Name station list ;;
    'config set:'*) _rfidctl_ask key config describe | sed 's/$/=/' ;;
    'config get:'* | 'config describe:'* | 'config export:'*) _rfidctl_ask key config describe ;;
    'gpio set:0') "${COMP_WORDS[0]}" "${target[@]}" gpio get 2>/dev/null | grep -o '^[a-z][a-z0-9-]*' ;;
    'gpio set:1') echo on off ;;
    vendor:0) _rfidctl_ask name vendor ;;
    vendor:*) _rfidctl_ask key vendor --describe "$3" | sed 's/$/=/' ;;
    *:0) _rfidctl_subcommands "$1" ;;
    esac
}

_rfidctl() {
    local command='' flag='' word offers='' words target=() arguments=()
    # COMP_WORDS is also split at "=" and ":", which belong to the words here.
    read -ra words <<<"${COMP_LINE:0:COMP_POINT}"
    [[ ${COMP_LINE:COMP_POINT-1:1} == ' ' ]] && words+=('')
    local current=${words[-1]}

    for word in "${words[@]:1:${#words[@]}-2}"; do
        if [[ $flag ]]; then
            [[ $flag == --reader ]] && target+=(--reader "$word")
            flag=''
        elif [[ $word == --session || $word == --reader=* ]]; then
            target+=("$word")
        elif [[ $word == -r ]]; then
            flag=--reader
        elif [[ $word == help && ! $command ]]; then
            continue
        elif [[ $word == -* ]]; then
            [[ $(_rfidctl_flags "$command") == *"$word="* ]] && flag=$word
        elif [[ " $(_rfidctl_subcommands "$command") " == *" $word "* ]]; then
            command=${command:+$command }$word
        else
            arguments+=("$word")
        fi
    done

    case $flag:$current:$command in
    --reader:*) offers=$(_rfidctl_ask Id list) ;;
    --sort:*) offers='first new rssi count epc' ;;
    --parity:*) offers='none even odd' ;;
    --scheme:*) offers=$(echo sgtin-{96,198} sscc-96 sgln-{96,195} grai-{96,170} giai-{96,202} gsrn{,p}-96 \
        gdti-{96,113,174} cpi-{96,var} sgcn-96 itip-{110,212} gid-96 usdod-96 adi-var {sgtin,dsgtin,sscc}+) ;;
    --events:*) offers='read arrived departed report pin fault reader lost' ;;
    --stations:*) offers=$(_rfidctl_ask Name station list) ;;
    --write-tag:*) offers=$(_rfidctl_ask epc inventory status) ;;
    :-*) offers=$(_rfidctl_flags "$command" | tr -d =) ;;
    --*-file:* | --log:* | :*:encode | :*:firmware | :*:trace | :*:selftest | :*:'port add') compopt -o default 2>/dev/null ;;
    :*) offers=$(_rfidctl_arguments "$command" "${#arguments[@]}" "${arguments[0]-}") ;;
    esac

    mapfile -t COMPREPLY < <(compgen -W "$offers" -- "$current")
    [[ ${COMPREPLY[0]-} == *= ]] && compopt -o nospace 2>/dev/null
    [[ $current == *=* && $COMP_WORDBREAKS == *=* ]] && COMPREPLY=("${COMPREPLY[@]#*=}")
    return 0
}

complete -F _rfidctl rfidctl
