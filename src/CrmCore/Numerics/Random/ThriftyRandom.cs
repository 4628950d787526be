using System.Runtime.CompilerServices;

namespace CrmCore.Numerics;

/// <summary>
/// Spends one uniform on a run of unlikely events. Given that an event failed, the uniform is still uniform on what is
/// left of its interval. It is replaced after a success, and before it has lost four of its 52 bits.
/// </summary>
internal struct ThriftyRandom(RandomSource source) : IRandomSource
{
    private RandomSource source = source;
    private double point, width;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool NextBernoulli(double probability)
    {
        if (!(width > 1.0 / 16))
            (point, width) = (source.NextUniform(), 1);
        double share = probability * width;
        if (point < share)
        {
            width = 0;
            return true;
        }
        point -= share;
        width -= share;
        return false;
    }

    public int NextIndex(int count) => source.NextIndex(count);

    public int NextCategorical(ReadOnlySpan<double> weights) => source.NextCategorical(weights);
}
