#!/bin/sh
# Lays out quorate under a prefix such as /usr/local. Run it from the repository's root.
#
# usage: install.sh PROGRAM NATIVE PREFIX
#
# PROGRAM is the build to install. NATIVE is a build that runs on this machine, which
# writes the shell completions and the man pages.
set -eu
umask 022
program=$1 native=$2 prefix=$3
share=$prefix/share

mkdir -p "$prefix/bin" "$share/doc/quorate" \
  "$share/bash-completion/completions" "$share/zsh/site-functions" "$share/fish/vendor_completions.d"
install -m 755 "$program" "$prefix/bin/quorate"
"$native" completion bash >"$share/bash-completion/completions/quorate"
"$native" completion zsh >"$share/zsh/site-functions/_quorate"
"$native" completion fish >"$share/fish/vendor_completions.d/quorate.fish"
"$native" man "$share/man/man1"
cp -R README.md LICENSE docs examples "$share/doc/quorate"
chmod -R u+w,go=u-w "$share/doc/quorate"
