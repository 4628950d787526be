# Installs the tools that the tests need.

install_debian() {
    local package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600)
    for package in "$@"; do
        [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((EUID == 0)) || apt=(sudo "${apt[@]}")
    if ((${#missing[@]})); then
        "${apt[@]}" update
        "${apt[@]}" install --no-install-recommends -o Dpkg::Options::=--force-unsafe-io "${missing[@]}" >/dev/null
    fi
}

# install_conda FOLDER PACKAGES...: an environment that is there already is kept.
install_conda() {
    [[ -s $1/conda-meta/history ]] && return
    command -v micromamba >/dev/null || { echo "CI needs micromamba on the path." >&2; return 1; }
    micromamba create --yes --prefix "$1" --channel conda-forge "${@:2}" | tail -n 5
}
