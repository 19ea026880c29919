#!/usr/bin/env bash
# Builds a copy of dsi with sanitizers and runs tests on it. Needs gcc on Linux.
# Usage: tests/sanitize.sh address|thread [pytest arguments]
set -euo pipefail
kind=$1
shift

cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r dsi src_c tests setup.py pyproject.toml README.md LICENSE "$work"
cd "$work"
rm -f dsi/_core/*.so

if [ "$kind" = address ]; then
    flags="-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
    runtime="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)"
elif [ "$kind" = thread ]; then
    flags="-fsanitize=thread"
    runtime=$(gcc -print-file-name=libtsan.so)
else
    echo "usage: $0 address|thread [pytest arguments]" >&2
    exit 2
fi

# Python's own flags include -fwrapv, which would hide signed overflow.
CFLAGS="$flags -fno-wrapv" LDFLAGS="$flags" DSI_DEBUG=1 python setup.py -q build_ext --inplace

# The sanitizer is preloaded into the interpreter itself, and not into a wrapper script around it.
# setarch -R turns off address randomisation, which can clash with a sanitizer's memory layout.
interpreter=$(python -c 'import sys; print(sys.executable)')
status=0
LD_PRELOAD=$runtime ASAN_OPTIONS="log_path=$work/report" LSAN_OPTIONS=exitcode=0 \
    TSAN_OPTIONS="log_path=$work/report" OPENBLAS_NUM_THREADS=1 \
    setarch -R "$interpreter" -m pytest -q --capture=sys "$@" || status=$?

# Python itself does not free everything at exit, so a leak counts only if a kernel allocated it.
# The kernels allocate through dsi_take.
if grep -hs -B4 -A16 -E 'dsi_take|ERROR: AddressSanitizer|WARNING: ThreadSanitizer' report.*; then
    exit 1
fi
exit $status
