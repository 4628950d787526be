using System.Runtime.InteropServices;

namespace CrmCore.Numerics;

/// <summary>Where people have MKL and OpenBLAS, in the order in which they are tried.</summary>
/// <param name="System">The operating system.</param>
/// <param name="Variable">Reads an environment variable.</param>
/// <param name="HostFolders">Those that a host such as Python keeps its own libraries in.</param>
internal sealed record LapackSearch(
    OSPlatform System, Func<string, string?> Variable, IReadOnlyList<string> HostFolders)
{
    public const string Accelerate = "/System/Library/Frameworks/Accelerate.framework/Accelerate";

    private static readonly string[] MklVersions = [".3", ".2", ".1", ""];

    /// <summary>The C library sets this before the first use of a back end.</summary>
    public static LapackSearch Here { get; set; } = new(
        OperatingSystem.IsWindows() ? OSPlatform.Windows : OperatingSystem.IsMacOS()
            ? OSPlatform.OSX
            : OSPlatform.Linux,
        Environment.GetEnvironmentVariable,
        []);

    private bool Windows => System == OSPlatform.Windows;

    private bool MacOS => System == OSPlatform.OSX;

    /// <summary>Paths that exist, and bare names for the system's loader.</summary>
    public IEnumerable<string> Candidates()
    {
        string[] conda = Under("CONDA_PREFIX", Windows ? ["Library/bin"] : ["lib"]);
        string[] oneApi = Under("MKLROOT", Windows ? ["bin", "redist/intel64"] : ["lib", "lib/intel64"]);
        string[] mkl = [.. MklVersions.Select(version =>
            Windows ? $"mkl_rt{version}.dll" : MacOS ? $"libmkl_rt{version}.dylib" : $"libmkl_rt.so{version}")];
        string[] openBlas = Windows
            ? ["libopenblas.dll", "openblas.dll"]
            : MacOS ? ["libopenblas.0.dylib", "libopenblas.dylib"] : ["libopenblas.so.0", "libopenblas.so"];
        string[] homebrew = MacOS ? ["/opt/homebrew/opt/openblas/lib", "/usr/local/opt/openblas/lib"] : [];

        // The system's OpenBLAS precedes a host's, so that the command line and the host tend to share one.
        return Present([.. conda, .. oneApi, .. HostFolders], mkl).Concat(mkl)
            .Concat(openBlas).Concat(Present([.. conda, .. HostFolders, .. homebrew], openBlas))
            .Concat(HostFolders.Where(Directory.Exists).SelectMany(BundledOpenBlas))
            .Concat(MacOS ? [Accelerate] : []);
    }

    private static IEnumerable<string> Present(string[] folders, string[] names) =>
        folders.SelectMany(folder => names.Select(name => Path.Combine(folder, name))).Where(File.Exists);

    /// <summary>A wheel renames its copy, as in <c>libscipy_openblas64_-56d6093b.so</c>.</summary>
    private static IEnumerable<string> BundledOpenBlas(string folder) =>
        Directory.EnumerateFiles(folder, "lib*openblas*-*", new EnumerationOptions()).Order(StringComparer.Ordinal);

    private string[] Under(string variable, string[] folders) => Variable(variable) is { Length: > 0 } prefix
        ? [.. folders.Select(folder => Path.GetFullPath(Path.Combine(prefix, folder)))]
        : [];
}
