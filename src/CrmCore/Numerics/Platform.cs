using CrmCore.Numerics;

namespace CrmCore;

/// <summary>What this process samples with. A seed repeats its draws wherever these are the same.</summary>
public static class Platform
{
    /// <summary>The release of CrmCore.</summary>
    public static string Version => typeof(Platform).Assembly.GetName().Version?.ToString(3) ?? "unknown";

    /// <summary>The width of the vectors in use: 512, 256 or 128.</summary>
    public static int VectorBits => VectorMath.WidestBits;

    /// <summary>The linear algebra library in use.</summary>
    /// <exception cref="ArgumentException">The library named by <c>CRMCORE_LAPACK</c> cannot be loaded.</exception>
    public static string Backend => LinearAlgebra.Default.Name;
}
