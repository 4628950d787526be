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

committer=(-c user.name=CI -c user.email=)

# Makes a git repository of the source tree as it stands, without anything that was built.
commit_source() {
    [[ -d $scratch/source.git ]] && return
    local git=(git --git-dir "$scratch/source.git" --work-tree "$root" -C "$root" "${committer[@]}")
    git init --quiet --bare --initial-branch=main "$scratch/source.git"
    "${git[@]}" add --all
    "${git[@]}" commit --quiet --message "Source"
}

compile() {
    [[ -d $scratch/prefix ]] || cp -r "$root/artifacts/native" "$scratch/prefix"
    gcc -O1 -Wall -Wextra -Werror "$1" -o "$2" -pthread -lm \
        $(PKG_CONFIG_PATH=${prefix:-$scratch/prefix}/lib/pkgconfig pkg-config --cflags --libs crmcore)
}

new_python() { "$PYTHON" -m venv --system-site-packages --without-pip "$1"; }

run_pytest() { "$scratch/venv/bin/python" -m pytest -q -p no:cacheprovider "$@"; }

install_tool() {
    [[ -e $scratch/bin/crmcore ]] && return
    dotnet tool install CrmCore.Cli --tool-path "$scratch/bin" --source "$root/artifacts"
}

install_wheel() {
    [[ -d $scratch/venv ]] && return
    (cd "$root" && CRMCORE_NATIVE_DIR=$root/artifacts/native dotnet cake --target=Wheel --exclusive)
    new_python "$scratch/venv"
    "$scratch/venv/bin/python" -m pip install --quiet --no-index --ignore-installed --no-deps \
        "$root"/artifacts/crmcore-*.whl
}

# From a built package, which holds no C# and so is given the library.
install_r() {
    export R_LIBS=$scratch/r-library CRMCORE_NATIVE_DIR=$root/artifacts/native
    [[ -d $R_LIBS ]] && return
    mkdir "$R_LIBS"
    (cd "$scratch" && R CMD build "$root/native/r")
    R CMD INSTALL "$scratch"/crmcore_*.tar.gz
}

stage_dotnet() {
    work_in dotnet
    install_tool
    "$scratch/bin/crmcore" features "$root/examples/shapes.csv" --out run --draws 100 --seed 1 --quiet
    test -s run/features.csv
    CONDA_PREFIX=$conda/mkl "$scratch/bin/crmcore" info | grep MKL

    local version
    version=$(dotnet msbuild "$root/src/CrmCore" -getProperty:Version)
    # A package cache of its own, or an earlier package of this version would be taken.
    export NUGET_PACKAGES=$scratch/nuget
    dotnet new console --name Example --output . --no-restore
    for package in CrmCore CrmCore.{IO,Report,Verification}; do
        dotnet add package $package --version "$version" --no-restore >/dev/null
    done
    example_in dotnet.md csharp >Program.cs
    cp "$root"/examples/*.* .
    dotnet run --property:RestoreAdditionalProjectSources="$root/artifacts"
    test -s report.html
    ls "$NUGET_PACKAGES"/crmcore{,.io,.report,.verification}/*/lib/*/*.xml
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
    cp "$root"/examples/*.* .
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

# From bare source, with the narrowest engine alone. Its draws are then compared with the tool's.
stage_git() {
    work_in git
    commit_source
    new_python venv
    CRMCORE_BUILDS=baseline venv/bin/python -m pip install --quiet --no-index --no-build-isolation \
        "git+file://$scratch/source.git#subdirectory=native/python"

    # R's package runs native/build.sh too. Its repository gets that engine, so that it is not compiled again.
    local stamps=("$root"/artifacts/native-obj/*.sources)
    git clone --quiet "$scratch/source.git" source
    mkdir -p bin r-library source/artifacts/native/lib source/artifacts/native-obj
    cp venv/lib/*/site-packages/crmcore/lib/libcrmcore-baseline.so source/artifacts/native/lib/
    cp "${stamps[0]}" source/artifacts/native-obj/baseline.sources
    git -C source add --force artifacts
    git -C source "${committer[@]}" commit --quiet --message "Engine"
    export R_LIBS=$PWD/r-library CRMCORE_BUILDS=baseline
    Rscript -e "remotes::install_git('file://$PWD/source', subdir = 'native/r', build = FALSE, repos = NULL)"

    install_tool
    bash source/native/build.sh
    prefix=$PWD/source/artifacts/native compile "$root/native/tests/draws.c" bin/draws
    PATH=$PWD/bin:$scratch/bin:$PATH venv/bin/python -m pytest -q -p no:cacheprovider "$root/native/tests" -k baseline
}

stage_r() {
    work_in r
    install_r
    example_in r.md r >page.R
    cp "$root"/examples/*.* .
    Rscript page.R
    # This runs the package's tests and examples too. It must not look for the suggested packages on the network.
    echo 'options(repos = character())' >profile.R
    R_PROFILE_USER=$PWD/profile.R _R_CHECK_FORCE_SUGGESTS_=false R CMD check --no-manual "$scratch"/crmcore_*.tar.gz ||
        { tail -n 40 crmcore.Rcheck/tests/*.fail; return 1; }
    ! grep '^Status: .*WARNING' crmcore.Rcheck/00check.log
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
