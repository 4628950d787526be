using CrmCore.Numerics;
using MathNet.Numerics.Integration;
using MathNet.Numerics.Interpolation;

namespace CrmCore.Priors;

/// <summary>
/// The inverse of T(x) = ∫ₓ^∞ g, to about nine digits: a cubic through exact values and slopes of x against log T.
/// Left of the table g is a multiple of e^(−dx), and right of it log T is taken as straight.
/// </summary>
internal sealed class InverseTail
{
    private const double Step = 1.0 / 64;
    private const double Highest = 40;
    private const double NegligibleLogRatio = -120;

    private readonly CubicSpline spline;
    private readonly double discount;
    private readonly (double Point, double Tail, double Density) left;
    private readonly (double Point, double LogTail, double Slope) right;

    public InverseTail(Func<double, double> logDensity, double lowest, double discount)
    {
        int steps = 1;
        while (lowest + steps * Step < Highest
            && logDensity(lowest + steps * Step) > logDensity(lowest) + NegligibleLogRatio)
        {
            steps++;
        }
        double Density(double point) => Math.Exp(logDensity(point));
        double highest = lowest + steps * Step;
        double tail = Density(highest) * Step / (logDensity(highest - Step) - logDensity(highest));

        List<double> points = [], logTails = [], slopes = [];
        for (int index = steps; index >= 0; index--)
        {
            double point = lowest + index * Step;
            if (index < steps)
                tail += GaussLegendreRule.Integrate(Density, point, point + Step, 4);
            points.Add(point);
            logTails.Add(Math.Log(tail));
            slopes.Add(-tail / Density(point));
        }
        spline = CubicSpline.InterpolateHermiteSorted([.. logTails], [.. points], [.. slopes]);
        (this.discount, left, right) = (discount, (lowest, tail, Density(lowest)), (highest, logTails[0], slopes[0]));
    }

    public double At(double tail)
    {
        if (tail > left.Tail)
        {
            double beyond = (tail - left.Tail) / left.Density;
            return left.Point - (discount == 0 ? beyond : NearZero.LogOnePlus(discount * beyond) / discount);
        }
        double logTail = Math.Log(Math.Max(tail, double.Epsilon));
        return logTail < right.LogTail
            ? right.Point + (logTail - right.LogTail) * right.Slope
            : spline.Interpolate(logTail);
    }
}
