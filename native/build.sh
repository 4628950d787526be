#!/usr/bin/env bash
# Builds the C library into artifacts/native, with the .NET SDK and gcc. A build whose sources have not changed is kept.
# CRMCORE_BUILDS picks among the engine's builds: baseline, avx2 and avx512.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
out=artifacts/native
work=$PWD/artifacts/native-obj

fail() {
    echo "$1" >&2
    exit 1
}

case "$(uname -sm)" in
    "Linux x86_64") runtime=linux-x64 builds=${CRMCORE_BUILDS:-baseline avx2 avx512} ;;
    "Linux aarch64") runtime=linux-arm64 builds=baseline ;;
    *) fail "The C library builds only on 64-bit Linux, not on $(uname -sm)." ;;
esac
for tool in dotnet gcc; do
    command -v $tool >/dev/null || fail "Building CrmCore needs the .NET 10 SDK and gcc, but $tool is not on the path."
done
mkdir -p $out/include $out/lib/pkgconfig "$work"

sources=$(find src/CrmCore{,.IO,.Report} native/engine src/*.props ./*.props \
    \( -name bin -o -name obj \) -prune -o -type f -print0 | LC_ALL=C sort -z | xargs -0 sha256sum | sha256sum)
for build in $builds; do
    case $build in
        baseline | avx2 | avx512) ;;
        *) fail "CRMCORE_BUILDS names '$build', but the builds are baseline, avx2 and avx512." ;;
    esac
    engine=$out/lib/libcrmcore-$build.so
    [[ -f $engine && -f $work/$build.sources && $(<"$work/$build.sources") == "$sources" ]] && continue
    echo "Compiling the $build engine"
    # A build node that lingered would hold the output pipe open, and pip would wait for it.
    dotnet publish native/engine --configuration Release --runtime $runtime --artifacts-path "$work" \
        --output "$work/$build" --verbosity quiet -nodeReuse:false -p:EngineBuild="$build" -p:RunAnalyzers=false
    install "$work/$build/CrmCore.Native.so" "$engine"
    echo "$sources" >"$work/$build.sources"
done

# A stale engine would be loaded in preference to a narrower fresh one.
for stamp in "$work"/*.sources; do
    [[ $(<"$stamp") == "$sources" ]] || rm -f "$stamp" "$out/lib/libcrmcore-$(basename "$stamp" .sources).so"
done

# The runtime cannot be unloaded, so neither may the library that it reports to.
gcc -std=gnu11 -O2 -Wall -Wextra -shared -fPIC -pthread -Wl,-z,nodelete -Wl,-soname,libcrmcore.so \
    native/c/loader.c -o $out/lib/libcrmcore.so -ldl
cp native/c/crmcore.h $out/include/
version=$(sed -n 's:.*<Version>\(.*\)</Version>.*:\1:p' Directory.Build.props)
sed "s/@VERSION@/$version/" native/c/crmcore.pc.in >$out/lib/pkgconfig/crmcore.pc
