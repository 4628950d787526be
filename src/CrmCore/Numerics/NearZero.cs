namespace CrmCore.Numerics;

/// <summary>log(1 + x) and eˣ − 1 for tiny x, where the framework's versions lose every digit.</summary>
/// <remarks>
/// Each divides out the rounding error of the naive form (Kahan), at the cost of one call and no series.
/// </remarks>
internal static class NearZero
{
    public static double LogOnePlus(double x)
    {
        double sum = 1 + x;
        return sum == 1 ? x : Math.Abs(x) > 0.5 ? Math.Log(sum) : Math.Log(sum) * x / (sum - 1);
    }

    public static double ExpMinusOne(double x)
    {
        double power = Math.Exp(x);
        return power == 1 ? x : Math.Abs(x) > 0.5 ? power - 1 : (power - 1) * x / Math.Log(power);
    }

    /// <summary>log(1 + eˣ).</summary>
    public static double Softplus(double x) => Math.Max(x, 0) + LogOnePlus(Math.Exp(-Math.Abs(x)));
}
