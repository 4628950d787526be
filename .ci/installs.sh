# The stages of .ci/run that install a package outside the checkout, as a user would, and then use it.
# They take what the stages `native` and `pack` left in artifacts/.

# Prints the code blocks of one language in a page of the docs.
example_in() {
    awk -v fence="\`\`\`$2" '/^```/ { inside = $0 == fence; next } inside { print; found = 1 } END { exit !found }' \
        "$root/docs/$1"
}

work_in() {
    mkdir -p "$scratch/$1"
    cd "$scratch/$1"
}

# Makes a git repository of the source tree as it stands, without anything that was built.
commit_source() {
    [[ -d $scratch/source.git ]] && return
    local git=(git --git-dir "$scratch/source.git" --work-tree "$root" -C "$root" -c user.name=CI -c user.email=)
    git init --quiet --bare --initial-branch=main "$scratch/source.git"
    "${git[@]}" add --all
    "${git[@]}" commit --quiet --message "Source"
}

compile() {
    [[ -d $scratch/prefix ]] || cp -r "$root/artifacts/native" "$scratch/prefix"
    gcc -O1 -Wall -Wextra -Werror "$1" -o "$2" -pthread -lm \
        $(PKG_CONFIG_PATH=$scratch/prefix/lib/pkgconfig pkg-config --cflags --libs crmcore)
}

new_python() { "$PYTHON" -m venv --system-site-packages --without-pip "$1"; }

run_pytest() { "$scratch/venv/bin/python" -m pytest -q -p no:cacheprovider "$@"; }

install_tool() {
    [[ -e $scratch/bin/crmcore ]] && return
    dotnet tool install CrmCore.Cli --tool-path "$scratch/bin" --source "$root/artifacts"
}

install_wheel() {
    [[ -d $scratch/venv ]] && return
    (cd "$root" && dotnet cake --target=Wheel --exclusive)
    new_python "$scratch/venv"
    "$scratch/venv/bin/python" -m pip install --quiet --no-index --ignore-installed --no-deps \
        "$root"/artifacts/crmcore-*.whl
}

# The package runs native/build.sh as in any checkout. With the engines copied in, that has nothing to compile.
install_r() {
    export R_LIBS=$scratch/r-library
    [[ -d $R_LIBS ]] && return
    local source=$scratch/r-source
    commit_source
    git clone --quiet "$scratch/source.git" "$source"
    mkdir -p "$R_LIBS" "$source/artifacts/native-obj"
    cp -r "$root/artifacts/native" "$source/artifacts/"
    cp "$root"/artifacts/native-obj/*.sources "$source/artifacts/native-obj/"
    R CMD INSTALL "$source/native/r"
    rm -rf "$source"
}

stage_dotnet() {
    work_in dotnet
    install_tool
    "$scratch/bin/crmcore" features "$root/examples/shapes.csv" --out run --draws 100 --seed 1 --quiet
    test -s run/features.csv

    local version
    version=$(dotnet msbuild "$root/src/CrmCore" -getProperty:Version)
    # A package cache of its own, or an earlier package of this version would be taken.
    export NUGET_PACKAGES=$scratch/nuget
    dotnet new console --name Example --output . --no-restore
    for package in CrmCore CrmCore.IO CrmCore.Verification; do
        dotnet add package $package --version "$version" --no-restore >/dev/null
    done
    example_in dotnet.md csharp >Program.cs
    cp "$root"/examples/{shapes.csv,themes.txt} .
    dotnet run --property:RestoreAdditionalProjectSources="$root/artifacts"
    ls "$NUGET_PACKAGES"/crmcore{,.io,.verification}/*/lib/*/*.xml
}

stage_c() {
    work_in c
    gcc -fsyntax-only -Wall -Wextra -Werror "$root/native/c/loader.c"
    example_in c.md c >page.c
    g++ -fsyntax-only -Wall -Wextra -Werror -I"$root/artifacts/native/include" -x c++ page.c
    for program in page.c "$root"/native/c/{example.c,tests/*.c}; do
        echo "-- $(basename "$program")"
        compile "$program" program
        ./program
    done
}

stage_python() {
    work_in python
    install_wheel
    example_in python.md python >page.py
    cp "$root"/examples/{shapes.csv,themes.txt} .
    "$scratch/venv/bin/python" page.py
    run_pytest "$root/native/python/tests"
}

# Today's NumPy, pandas and scikit-learn, beside Debian's older ones.
stage_conda() {
    work_in conda
    install_wheel
    "$conda/python/bin/python" -m pip install --quiet --no-index --no-deps --root-user-action ignore --target site \
        "$root"/artifacts/crmcore-*.whl
    PYTHONPATH=$PWD/site CRMCORE_TEST_MKL_PREFIX=$conda/mkl \
        "$conda/python/bin/python" -m pytest -q -p no:cacheprovider "$root/native/python/tests"
}

# From bare source, with one engine to save time.
stage_git() {
    work_in git
    commit_source
    new_python venv
    CRMCORE_BUILDS=baseline venv/bin/python -m pip install --quiet --no-index --no-build-isolation \
        "git+file://$scratch/source.git#subdirectory=native/python"
    venv/bin/python -W ignore - <<'END'
import crmcore
model = crmcore.LatentFeatures(offset=False, noise_sd=0.1, draws=50, random_state=1).fit([[0, 0], [3, 3]] * 20)
assert abs(model.reconstruct()[1] - 3).max() < 0.2 and crmcore.platform().vector_bits == 128
print(crmcore.platform())
END
}

stage_r() {
    work_in r
    install_r
    example_in r.md r >page.R
    cp "$root"/examples/{shapes.csv,themes.txt} .
    Rscript page.R
    Rscript "$root/native/r/tests/crmcore.R"
    Rscript -e 'stale <- c(format(tools::codoc("crmcore")), format(tools::undoc("crmcore")))' \
        -e 'if (length(stale)) stop(stale)'
}

stage_languages() {
    work_in languages
    install_tool
    install_wheel
    install_r
    compile "$root/native/tests/draws.c" "$scratch/bin/draws"
    PATH=$scratch/bin:$PATH run_pytest "$root/native/tests"
}

# It prints the times without judging them, and fails if the two languages' chains ever differ.
stage_bindings() {
    install_wheel
    dotnet run --project bench/CrmCore.Benchmarks -- bindings "$scratch/venv/bin/python"
    "$scratch/venv/bin/python" bench/bindings/memory.py
}
