using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using CrmCore.Numerics;

namespace CrmCore.Signatures;

/// <summary>
/// Positive values with gamma priors, and their momenta, in coordinates where each has about unit variance: a value v
/// with the sd s is at u = v/s − s/v. That is linear where the counts fix v, and leaves a v far below s almost still.
/// </summary>
/// <remarks>
/// s follows the other values, but must stay fixed along a path and its reverse. It is therefore taken from anchors:
/// noisy copies of log(v + offset), which are drawn first and then belong to the target. The offset frees small values.
/// </remarks>
internal sealed class Coordinates
{
    private const double AnchorSd = 0.5, AnchorPrecision = 1 / (AnchorSd * AnchorSd);

    /// <summary>Below this the square of a position could overflow.</summary>
    private const double LeastValue = 1e-130;

    private double[] values = [], slopes = [];
    private AlignedArray<double> columns;
    private int first, count;

    /// <summary>The <see cref="MatrixKernel"/>'s vector. Its leading values may be fixed.</summary>
    public double[] Values => values;

    /// <summary>Where the kernel writes.</summary>
    public double[] Slopes => slopes;

    private Span<double> Moving => values.AsSpan(first, count);

    private Span<double> Positions => Column(0);

    private Span<double> Momenta => Column(1);

    private Span<double> Sds => Column(2);

    private Span<double> Anchors => Column(3);

    private Span<double> Offsets => Column(4);

    /// <summary>0 marks padding, which has no sd, no momentum and no force.</summary>
    private Span<double> Shapes => Column(5);

    private Span<double> Rates => Column(6);

    /// <summary>v/s.</summary>
    private Span<double> Scaled => Column(7);

    public void Begin(int firstMoving, int length)
    {
        (first, count) = (firstMoving, Quads.Padded(length - firstMoving));
        Buffers.Reserve(ref values, first + count).Clear();
        Buffers.Reserve(ref slopes, first + count).Clear();
        Buffers.Reserve(ref columns, 8 * count).Clear();
        Offsets.Fill(1);
    }

    /// <summary>
    /// Takes a value and draws its anchor, which stands in <see cref="Values"/> until <see cref="Start"/>.
    /// </summary>
    public void Set(int place, double value, (double Shape, double Rate, double Offset) prior, ref RandomSource random)
    {
        int at = place - first;
        (Scaled[at], Shapes[at], Rates[at], Offsets[at]) = (value, prior.Shape, prior.Rate, prior.Offset);
        values[place] = Math.Exp(Anchors[at] = Math.Log(value + prior.Offset) + AnchorSd * random.NextNormal());
    }

    /// <summary>Takes the curvatures at the anchors from <see cref="Slopes"/>, and draws the momenta.</summary>
    public void Start(ref RandomSource random)
    {
        Span<double> moving = Moving, scaled = Scaled, shapes = Shapes, rates = Rates, sds = Sds;
        Span<double> positions = Positions, momenta = Momenta;
        for (int at = 0; at < count; at++)
        {
            if (shapes[at] == 0)
            {
                scaled[at] = 1;
                continue;
            }
            double prior = (AnchorPrecision + Math.Max(shapes[at] - 1, 0)) / (moving[at] * moving[at]);
            sds[at] = 1 / Math.Sqrt(slopes[first + at] + prior + rates[at] * rates[at] / Math.Max(shapes[at], 1));
            moving[at] = scaled[at];
            scaled[at] /= sds[at];
            (positions[at], momenta[at]) = (scaled[at] - 1 / scaled[at], random.NextNormal());
        }
    }

    /// <summary>
    /// Changes the momenta by the force times <paramref name="kick"/>, then the positions by the momenta.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Leap(double kick, double drift)
    {
        Span<Vector256<double>> vs = Quads.Of(Moving), us = Quads.Of(Positions), ps = Quads.Of(Momenta);
        Span<Vector256<double>> ts = Quads.Of(Scaled), sds = Quads.Of(Sds), anchors = Quads.Of(Anchors);
        Span<Vector256<double>> offsets = Quads.Of(Offsets), shapes = Quads.Of(Shapes), rates = Quads.Of(Rates);
        ReadOnlySpan<Vector256<double>> gradient = Quads.Read(slopes.AsSpan(first, count));
        Vector256<double> one = Vector256<double>.One;
        for (int quad = 0; quad < vs.Length; quad++)
        {
            Vector256<double> t = ts[quad], shifted = vs[quad] + offsets[quad], damping = one / (one + t * t);
            Vector256<double> pull = (anchors[quad] - Quads.Log(shifted)) * AnchorPrecision / shifted;
            Vector256<double> slope = sds[quad] * (gradient[quad] - rates[quad] + pull) - (t + t) * damping;
            ps[quad] += t * damping * (t * slope + shapes[quad] + one) * kick;
        }
        for (int quad = 0; quad < vs.Length && drift != 0; quad++)
        {
            Vector256<double> u = us[quad] += ps[quad] * drift;
            Vector256<double> far = (Vector256.Abs(u) + Vector256.Sqrt(u * u + Vector256.Create(4.0))) * 0.5;
            ts[quad] = Vector256.ConditionalSelect(Vector256.LessThan(u, Vector256<double>.Zero), one / far, far);
            vs[quad] = ts[quad] * sds[quad];
        }
    }

    /// <summary>
    /// The log density of the positions, anchors and momenta, without the likelihood; NaN if out of range.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double LogDensity()
    {
        Span<Vector256<double>> vs = Quads.Of(Moving), ps = Quads.Of(Momenta), ts = Quads.Of(Scaled);
        Span<Vector256<double>> anchors = Quads.Of(Anchors), offsets = Quads.Of(Offsets);
        Span<Vector256<double>> shapes = Quads.Of(Shapes), rates = Quads.Of(Rates);
        Vector256<double> sum = default, one = Vector256<double>.One;
        for (int quad = 0; quad < vs.Length; quad++)
        {
            Vector256<double> t = ts[quad], gap = anchors[quad] - Quads.Log(vs[quad] + offsets[quad]);
            if (!Vector256.GreaterThanAll(t, Vector256.Create(LeastValue)))
                return double.NaN;
            sum += (shapes[quad] + one) * Quads.Log(t) - Quads.Log(one + t * t) - rates[quad] * vs[quad]
                - (gap * gap * AnchorPrecision + ps[quad] * ps[quad]) * 0.5;
        }
        return Quads.Sum(sum);
    }

    private Span<double> Column(int index) => columns.Span.Slice(index * count, count);
}
