using System.Runtime.CompilerServices;
using CrmCore.Numerics;

namespace CrmCore;

/// <summary>A stream of random numbers from the Philox generator. Pass it by <c>ref</c>: a copy repeats it.</summary>
public struct RandomSource : IRandomSource
{
    private readonly ulong key;
    private readonly ulong item;
    private ulong position;
    private ulong spareBits;
    private double spareNormal;
    private bool hasSpareBits;
    private bool hasSpareNormal;

    /// <summary>Starts one of a seed's independent streams.</summary>
    public RandomSource(ulong seed, ulong stream = 0)
    {
        key = seed;
        item = stream;
    }

    /// <summary>64 random bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong NextBits()
    {
        hasSpareBits = !hasSpareBits;
        if (!hasSpareBits)
            return spareBits;
        (ulong bits, spareBits) = Philox.Block(key, item, position++);
        return bits;
    }

    /// <summary>Uniform, strictly between 0 and 1.</summary>
    public double NextUniform() => Philox.ToUniform(NextBits());

    /// <inheritdoc/>
    public bool NextBernoulli(double probability) => NextUniform() < probability;

    /// <inheritdoc/>
    public int NextIndex(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        return (int)Math.BigMul(NextBits(), (ulong)count, out _);
    }

    /// <inheritdoc/>
    public int NextCategorical(ReadOnlySpan<double> weights)
    {
        double total = 0;
        foreach (double weight in weights)
            total += weight;
        if (!(total > 0 && double.IsFinite(total)))
            throw new ArgumentException($"The weights must have a positive, finite sum, but it is {total}.");

        double target = NextUniform() * total;
        int chosen = 0;
        for (int index = 0; index < weights.Length && target >= 0; index++)
        {
            if (weights[index] > 0)
                chosen = index;
            target -= weights[index];
        }
        return chosen;
    }

    /// <summary>Exponential with mean 1.</summary>
    public double NextExponential() => -Math.Log(NextUniform());

    /// <summary>Standard normal.</summary>
    public double NextNormal()
    {
        hasSpareNormal = !hasSpareNormal;
        if (!hasSpareNormal)
            return spareNormal;

        // Marsaglia's polar method. Neither coordinate can be 0.
        double x, y, radiusSquared;
        do
        {
            x = 2 * NextUniform() - 1;
            y = 2 * NextUniform() - 1;
            radiusSquared = x * x + y * y;
        }
        while (radiusSquared >= 1);
        double scale = Math.Sqrt(-2 * Math.Log(radiusSquared) / radiusSquared);
        spareNormal = y * scale;
        return x * scale;
    }

    /// <summary>Gamma with rate 1.</summary>
    public double NextGamma(double shape) => shape >= 1 ? GammaFromOne(shape) : Math.Exp(NextLogGamma(shape));

    /// <summary>Beta with these two shapes.</summary>
    public double NextBeta(double a, double b)
    {
        if (a < 1 || b < 1)
            return 1 / (1 + Math.Exp(NextLogGamma(b) - NextLogGamma(a)));
        double first = NextGamma(a);
        return first / (first + NextGamma(b));
    }

    /// <summary>Poisson with this mean.</summary>
    public int NextPoisson(double mean)
    {
        if (!(mean is >= 0 and <= 2e9))
            throw new ArgumentOutOfRangeException(nameof(mean), mean, "A Poisson mean must be between 0 and 2e9.");

        // Count a unit-rate process's arrivals before the mean, in leaps that are very unlikely to pass it.
        int count = 0;
        while (mean > 64)
        {
            int leap = (int)(mean - 4 * Math.Sqrt(mean));
            double time = GammaFromOne(leap);
            if (time > mean)
                return count + Binomial(leap - 1, mean / time);
            count += leap;
            mean -= time;
        }
        for (double product = NextUniform(), floor = Math.Exp(-mean); product > floor; product *= NextUniform())
            count++;
        return count;
    }

    /// <summary>The logarithm of a gamma draw, which stays finite at shapes whose draws underflow.</summary>
    internal double NextLogGamma(double shape)
    {
        if (!(shape > 0))
            throw new ArgumentOutOfRangeException(nameof(shape), shape, "A gamma shape must be positive.");
        return shape >= 1
            ? Math.Log(GammaFromOne(shape))
            : Math.Log(GammaFromOne(shape + 1)) - NextExponential() / shape;
    }

    /// <summary>Marsaglia and Tsang's method, for shapes of at least 1.</summary>
    private double GammaFromOne(double shape)
    {
        double d = shape - 1.0 / 3, c = 1 / Math.Sqrt(9 * d);
        while (true)
        {
            double x = NextNormal(), root = 1 + c * x;
            if (root <= 0)
                continue;
            double cube = root * root * root, uniform = NextUniform(), square = x * x;
            if (uniform < 1 - 0.0331 * square * square
                || Math.Log(uniform) < square / 2 + d * (1 - cube + Math.Log(cube)))
            {
                return d * cube;
            }
        }
    }

    /// <summary>Splits the trials at their median uniform, which is a beta draw.</summary>
    private int Binomial(int trials, double probability)
    {
        if (trials == 0)
            return 0;
        int rank = (trials + 1) / 2;
        double median = NextBeta(rank, trials + 1 - rank);
        return median < probability
            ? rank + Binomial(trials - rank, (probability - median) / (1 - median))
            : Binomial(rank - 1, probability / median);
    }
}
