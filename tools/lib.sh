# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# Paths and progress output shared by the scripts in this folder.

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${TE_BUILD:-$top/build}

die() {
	echo "${0##*/}: $*" >&2
	exit 1
}

need_root() {
	[ "$(id -u)" = 0 ] || die "this needs root: run it with sudo"
}

# Print a dot now and then until an exit status arrives on stdin, and return that.
await_status() {
	local status
	until read -r -t 5 status || [ $? -le 128 ]; do
		printf .
	done
	return "${status:-1}"
}

# step TITLE COMMAND...: run a long command with its output in a log, show
# that it is alive, and print the end of the log if it fails.
step() {
	local title=$1 log status start=$SECONDS
	shift
	mkdir -p "$build/log"
	log=$build/log/${title//[^A-Za-z0-9]/-}.log
	printf '%s ' "$title"
	# In the foreground, so that Ctrl-C reaches it, and outside any condition, so
	# that a function stops at its first error.
	set +e
	{
		(set -e; "$@") >"$log" 2>&1 </dev/null
		echo $?
	} | await_status
	status=$?
	set -e
	if [ "$status" != 0 ]; then
		echo " failed"
		tail -n 60 "$log" >&2
		die "the whole output is in $log"
	fi
	echo " done ($((SECONDS - start)) s)"
}

# Make topotests/telab usable: its C helper, and the paths to it and to vtysh.
use_lab() {
	local source=$top/topotests/telab/stream.c
	[ -x "$build/prefix/bin/vtysh" ] || die "nothing is built yet: run make"
	if [ ! "$build/stream" -nt "$source" ]; then
		cc -O2 -Wall -Wextra -o "$build/stream.$$" "$source"
		mv "$build/stream.$$" "$build/stream"
	fi
	export TE_BUILD=$build
	export PYTHONPATH=$top/topotests
	unset PYTHONDONTWRITEBYTECODE
	# Debian's Python has pytest and scapy; another may come first on the user's path.
	export PATH=$build/prefix/bin:/usr/sbin:/usr/bin:/sbin:/bin
}
