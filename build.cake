// dotnet tool restore, then dotnet cake --target=NAME. docs/building.md describes the targets.

const string Solution = "CrmCore.sln";
const string Benchmarks = "bench/CrmCore.Benchmarks";

// Debian's packages serve /usr/bin/python3, which need not be the first python3 on the path.
string python = EnvironmentVariable("PYTHON") ?? (FileExists("/usr/bin/python3") ? "/usr/bin/python3" : "python3");

void Run(string program, params string[] arguments)
{
    using var process = System.Diagnostics.Process.Start(program, arguments);
    process.WaitForExit();
    if (process.ExitCode != 0)
        throw new CakeException($"'{program} {string.Join(' ', arguments)}' exited with code {process.ExitCode}.");
}

void RunBenchmarks(IEnumerable<string> arguments) =>
    Run("dotnet", ["run", "--project", Benchmarks, "--configuration", "Release", "--", .. arguments]);

Task("Build")
    .Description("Builds the solution, with analyzers.")
    .Does(() => Run("dotnet", "build", Solution));

Task("Lint")
    .Description("Checks the format of the C#, and the style and types of the Python.")
    .Does(() =>
    {
        Run(python, "-m", "flake8");
        Run(python, "-m", "mypy", "--config-file", "native/python/pyproject.toml", "native/python/src");
        Run("dotnet", "format", Solution, "--verify-no-changes");
    });

Task("Api")
    .Description("Lists each library's present public API in its PublicAPI.Unshipped.txt.")
    .Does(() =>
    {
        foreach (FilePath list in GetFiles("src/*/PublicAPI.Unshipped.txt"))
        {
            System.IO.File.WriteAllText(list.FullPath, "#nullable enable\n");
            Run("dotnet", "format", "analyzers", list.GetDirectory().FullPath, "--diagnostics", "RS0016");
        }
    });

Task("Test")
    .Description("Runs the .NET tests and the quick properties.")
    .Does(() => Run("dotnet", "test", Solution));

Task("Verify")
    .Description("Runs the long statistical tests, which can see a bias of 2%.")
    .Does(() =>
    {
        string[] built = HasArgument("no-build") ? ["--no-build"] : [];
        Run("dotnet", ["test", Solution, "--filter", "Category=Verify", .. built]);
    });

Task("Props")
    .Description("Runs the properties on many more cases.")
    .Does(() => Run("dotnet", "test", "props/CrmCore.Properties", "--environment", "CRMCORE_PROPS_DEEP=1"));

Task("Bench")
    .Description("Runs the benchmark that follows '--', or lists them.")
    .Does(() => RunBenchmarks(System.Environment.GetCommandLineArgs().SkipWhile(argument => argument != "--").Skip(1)));

Task("Figures")
    .Description("Runs the paper's experiments at --size=quick, reduced or full, going on where it was stopped.")
    .Does(() => RunBenchmarks(["figures", Argument("size", "quick")]));

Task("Native")
    .Description("Builds the C library into artifacts/native.")
    .Does(() => Run("bash", "native/build.sh"));

Task("Wheel")
    .Description("Writes the Python wheel to artifacts.")
    .IsDependentOn("Native")
    .Does(() =>
    {
        DeleteFiles("artifacts/*.whl");
        Run(python, "-m", "pip", "wheel", "--quiet", "--no-deps", "--no-build-isolation",
            "--wheel-dir", "artifacts", "./native/python");
    });

Task("Pack")
    .Description("Writes the NuGet packages and the tool to artifacts.")
    .Does(() =>
    {
        DeleteFiles("artifacts/*.nupkg");
        // The analyzers are left to Build, since they take longer than the compiler.
        Run("dotnet", "pack", Solution, "--output", "artifacts", "-p:RunAnalyzers=false");
    });

Task("Downloads")
    .Description("Writes the command line, which then needs no .NET, to artifacts/downloads for each of --systems.")
    .Does(() =>
    {
        const string All = "linux-x64,linux-arm64,win-x64,win-arm64,osx-x64,osx-arm64";
        foreach (string system in Argument("systems", All).Split(','))
        {
            string name = $"crmcore-{system}", folder = $"artifacts/downloads/{name}";
            string extension = system.StartsWith("win") ? ".exe" : "";
            CleanDirectory(folder);
            // Wine cannot start a single file, so Windows gets a folder, which can be tested.
            Run("dotnet", "publish", "src/CrmCore.Cli", "--runtime", system, "--self-contained", "--output", folder,
                "--artifacts-path", "artifacts/downloads-obj", "--verbosity", "quiet",
                $"-p:PublishSingleFile={extension == ""}", "-p:DebugType=none", "-p:RunAnalyzers=false");
            MoveFile($"{folder}/CrmCore.Cli{extension}", $"{folder}/crmcore{extension}");
            DeleteFiles($"{folder}/*.xml");
            CopyFileToDirectory("LICENSE", folder);
            CreateDirectory($"{folder}/examples");
            CopyFiles("examples/*.*", $"{folder}/examples");
            if (extension == "")
                Run("tar", "-czf", $"{folder}.tar.gz", "-C", "artifacts/downloads", name);
            else
                Zip(folder, $"{folder}.zip");
        }
    });

Task("Emulate")
    .Description("Tests the ARM64 and Windows builds under QEMU and Wine.")
    .Does(() => Run("bash", ".ci/emulate"));

RunTarget(Argument("target", "Test"));
