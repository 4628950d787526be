using System.Runtime.InteropServices;

namespace CrmCore.Numerics;

/// <summary>
/// How a library spells its symbols. NumPy's and SciPy's OpenBLAS put <c>scipy_</c> first, and builds with 64-bit
/// integers put <c>64_</c> last.
/// </summary>
internal sealed record BlasSymbols(nint Library, string Prefix, string Suffix)
{
    private static readonly (string Prefix, string Suffix)[] Spellings =
        [("", ""), ("scipy_", ""), ("scipy_", "64_"), ("", "64_")];

    /// <summary>Null if the library is no LAPACK.</summary>
    public static BlasSymbols? In(nint library) => Spellings
        .Select(spelling => new BlasSymbols(library, spelling.Prefix, spelling.Suffix))
        .FirstOrDefault(symbols => symbols.Fortran("dpotrf") != 0 && symbols.Fortran("dtrsm") != 0);

    public nint Fortran(string routine) => Own(routine + "_") is not 0 and var address ? address : Own(routine);

    public nint Own(string function) => Plain(Prefix + function + Suffix);

    /// <summary>On Unix this also finds the symbols of the libraries that this one needs.</summary>
    public nint Plain(string symbol) => NativeLibrary.TryGetExport(Library, symbol, out nint address) ? address : 0;
}
