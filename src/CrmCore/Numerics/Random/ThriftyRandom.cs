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

    /// <summary>Keeps each bit of a mask with this probability, going by gaps from one to the next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ulong Thin(ulong mask, in Rarity rarity)
    {
        // Given a success among 64 bits, a uniform's share of that probability says where the first is.
        ulong kept = 0;
        for (int place = 0; place < 64 && mask >> place != 0 && NextBernoulli(rarity.OfAny); place++)
        {
            place += (int)Math.Min(NearZero.LogOnePlus(-source.NextUniform() * rarity.OfAny) / rarity.LogMiss, 63);
            kept |= place < 64 ? 1UL << place : 0;
        }
        return kept & mask;
    }

    public int NextIndex(int count) => source.NextIndex(count);

    public int NextCategorical(ReadOnlySpan<double> weights) => source.NextCategorical(weights);
}

/// <summary>A probability below 1, with what it takes to try it on many bits at once.</summary>
internal readonly struct Rarity
{
    public Rarity(double probability)
    {
        (Probability, LogMiss) = (probability, NearZero.LogOnePlus(-probability));
        OfAny = -NearZero.ExpMinusOne(64 * LogMiss);
    }

    public double Probability { get; }

    /// <summary>log(1 − p).</summary>
    public double LogMiss { get; }

    /// <summary>The probability of a success in 64 trials.</summary>
    public double OfAny { get; }

    /// <summary>Keeps each bit of a mask with the probability. Any other source gets a trial for each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Thin<TRandom>(ulong mask, ref TRandom random)
        where TRandom : IRandomSource
    {
        if (typeof(TRandom) == typeof(ThriftyRandom))
            return Unsafe.As<TRandom, ThriftyRandom>(ref random).Thin(mask, this);
        for (ulong left = mask; left != 0; left &= left - 1)
            mask ^= random.NextBernoulli(Probability) ? 0 : left & ~(left - 1);
        return mask;
    }
}
