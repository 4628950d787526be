using System.Runtime.InteropServices;

namespace CrmCore.Numerics;

/// <summary>
/// <c>mkl_rt</c> loads the rest of MKL at its first call, and ends the process if a part is missing. Choosing the
/// sequential layer would avoid that, but for the host too. So the parts are looked for before any call.
/// </summary>
internal static unsafe class MklParts
{
    private const string LayerVariable = "MKL_THREADING_LAYER";

    /// <summary>Completes "the library …", or is null if the library is whole or is not <c>mkl_rt</c>.</summary>
    public static string? FindFault(BlasSymbols symbols)
    {
        nint dispatcher = symbols.Plain("MKL_Set_Threading_Layer");
        if (dispatcher == 0 || FileOf(symbols.Library, dispatcher) is not { } file)
            return null;
        file = File.ResolveLinkTarget(file, returnFinalTarget: true)?.FullName ?? file;
        string folder = Path.GetDirectoryName(Path.GetFullPath(file))!;

        (string layer, string? runtime) = Threading();
        string integers = Setting("MKL_INTERFACE_LAYER").Contains("ILP64", StringComparison.Ordinal) ? "ilp64" : "lp64";
        string[] parts = OperatingSystem.IsWindows() ? ["core", layer] : ["core", layer, $"*_{integers}"];
        bool Has(string part) => Directory.EnumerateFiles(folder, $"*mkl_{part}.*").Any();
        if (parts.FirstOrDefault(part => !Has(part)) is { } absent)
            return $"is an MKL without its part mkl_{absent}";
        if (!Has("def") && !Has("avx2"))
            return "is an MKL without its processor kernels, such as mkl_def";

        // Once the runtime is loaded, MKL finds it by name.
        string[] places =
            [folder, $"{folder}/../../../compiler/latest/lib", $"{folder}/../../../compiler/lib/intel64", ""];
        return runtime is null || places.Any(place => NativeLibrary.TryLoad(Path.Combine(place, runtime), out _))
            ? null
            : $"is an MKL whose threading runtime {runtime} is missing. "
                + $"Install that, or set {LayerVariable}=SEQUENTIAL";
    }

    /// <summary>MKL takes any value that it does not know for its default, Intel's OpenMP.</summary>
    private static (string Layer, string? Runtime) Threading() => Setting(LayerVariable) switch
    {
        "SEQUENTIAL" => ("sequential", null),
        "GNU" when OperatingSystem.IsLinux() => ("gnu_thread", "libgomp.so.1"),
        "TBB" => ("tbb_thread", OnThisSystem("libtbb.so.12", "libtbb.12.dylib", "tbb12.dll")),
        _ => ("intel_thread", OnThisSystem("libiomp5.so", "libiomp5.dylib", "libiomp5md.dll")),
    };

    private static string Setting(string name) => Environment.GetEnvironmentVariable(name)?.ToUpperInvariant() ?? "";

    private static string OnThisSystem(string linux, string macOS, string windows) =>
        OperatingSystem.IsWindows() ? windows : OperatingSystem.IsMacOS() ? macOS : linux;

    private static string? FileOf(nint library, nint symbol)
    {
        if (OperatingSystem.IsWindows())
        {
            const int LongestPath = 32768;
            var name = (delegate* unmanaged<nint, char*, int, int>)
                NativeLibrary.GetExport(NativeLibrary.Load("kernel32.dll"), "GetModuleFileNameW");
            fixed (char* path = new char[LongestPath])
                return name(library, path, LongestPath) > 0 ? new string(path) : null;
        }
        if (!NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "dladdr", out nint describe)
            && !(NativeLibrary.TryLoad("libdl.so.2", out nint dl)
                && NativeLibrary.TryGetExport(dl, "dladdr", out describe)))
        {
            return null;
        }

        // Dl_info is four pointers, of which the first is the file's name.
        nint* info = stackalloc nint[4];
        return ((delegate* unmanaged<nint, nint*, int>)describe)(symbol, info) != 0
            ? Marshal.PtrToStringUTF8(info[0])
            : null;
    }
}
