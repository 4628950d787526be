using CrmCore.Numerics;
using MathNet.Numerics;

namespace CrmCore.Priors;

/// <summary>A built-in prior: a series at mass 1, whose arrivals the mass stretches.</summary>
internal interface ILevyProcess
{
    double Mass { get; }

    LevySeries Series { get; }
}

/// <summary>
/// The series of the beta and gamma families at mass 1. The beta's ν is C θ^(−1−d) (1−θ)^(b−1) with b = λ + d; the
/// gamma's is C y^(−1−d) e^(−y) in y = λθ.
/// </summary>
internal sealed class LevySeries
{
    /// <summary>A rate of exactly 1 would make a zero count impossible, and with it some moves.</summary>
    private const double JustBelowOne = 1 - 1.0 / (1L << 53);

    private readonly double concentration;
    private readonly double discount;
    private readonly double constant;
    private readonly Representation kind;
    private readonly InverseTail? inverse;

    public LevySeries(bool isBeta, double concentration, double discount, Representation? representation)
    {
        Require.Between(concentration, 1e-6, 1e6, "concentration");
        Require.That(discount is >= 0 and < 0.5, "discount", "at least 0 and below 0.5", discount);
        Require.Defined(representation ?? default, "representation");
        bool hasBondesson = discount == 0 && (!isBeta || concentration >= 1);
        if (representation == Representation.Bondesson && !hasBondesson)
        {
            throw new ArgumentException(
                "The Bondesson representation needs a discount of 0 and, for a beta prior, a concentration of at "
                + "least 1. Use inverse Lévy or rejection.");
        }

        (IsBeta, this.concentration, this.discount) = (isBeta, concentration, discount);
        kind = representation ?? (hasBondesson ? Representation.Bondesson : Representation.InverseLevy);
        double logGammas = isBeta
            ? SpecialFunctions.GammaLn(1 + concentration) - SpecialFunctions.GammaLn(Power)
            : Math.Log(concentration);
        constant = Math.Exp(logGammas - SpecialFunctions.GammaLn(1 - discount));
        if (kind == Representation.InverseLevy)
            inverse = new InverseTail(LogDensity, -40 - (isBeta ? Math.Log(1 + Power) : 0), discount);
    }

    public bool IsBeta { get; }

    private double Power => concentration + discount;

    public static LevySeries OrRefuse(LevySeries? series) =>
        series ?? throw new ArgumentException("The prior has no parameters. Construct it with a mass.");

    public double DrawMark(ref RandomSource random) => kind switch
    {
        Representation.Bondesson => BondessonMark(random.NextExponential()),
        Representation.Rejection => random.NextUniform(),
        _ => 1,
    };

    public double Rate(double mark, double arrival)
    {
        double rate;
        if (kind == Representation.Bondesson)
            rate = new BondessonBeta(1, concentration).Rate(mark, arrival);
        else if (inverse is not null)
            rate = IsBeta ? 1 / (1 + Math.Exp(-inverse.At(arrival))) : Math.Exp(inverse.At(arrival)) / concentration;
        else
            rate = Candidate(arrival) is var candidate && mark <= candidate.Kept ? candidate.Rate : 0;
        return IsBeta ? Math.Min(rate, JustBelowOne) : rate;
    }

    /// <summary>The mean over G of a function of the rate, which is 0 at rate 0.</summary>
    public double MeanOverMarks(double arrival, Func<double, double> function)
    {
        if (kind == Representation.Rejection)
            return Candidate(arrival).Kept is > 0 and var kept ? kept * function(Rate(0, arrival)) : 0;
        if (kind == Representation.InverseLevy || (IsBeta && concentration == 1))
            return function(Rate(1, arrival));

        // The trapezoid rule in the logarithm of an exponential draw converges geometrically in its step.
        const double Step = 0.25;
        double sum = 0;
        for (double logDraw = -22; logDraw < 3.6; logDraw += Step)
        {
            double draw = Math.Exp(logDraw);
            sum += Step * Math.Exp(logDraw - draw) * function(Rate(BondessonMark(draw), arrival));
        }
        return sum;
    }

    /// <summary>
    /// log ∫ f dν for an f with one peak, given log f, a rate near the peak and a width that is at most the peak's. The
    /// trapezoid rule runs over the inverse hyperbolic sine of the distance, so its steps grow into the tails.
    /// </summary>
    public double LogIntegral(Func<double, double> logFunction, double near, double width)
    {
        const double Step = 0.125, NegligibleNats = 20, Farthest = 25;
        double centre = IsBeta ? Math.Log(near / (1 - near)) : Math.Log(concentration * near);
        double LogTerm(double node)
        {
            double point = centre + width * Math.Sinh(node);
            double rate = IsBeta ? Math.Min(1 / (1 + Math.Exp(-point)), JustBelowOne) : Math.Exp(point) / concentration;
            return logFunction(Math.Clamp(rate, 1e-300, 1e100)) + LogDensity(point)
                + Math.Log(Step * width * Math.Cosh(node));
        }

        double sum = LogTerm(0);
        foreach (double step in (ReadOnlySpan<double>)[-Step, Step])
        {
            for (double node = step; Math.Abs(node) < Farthest && LogTerm(node) is var term
                && term > sum - NegligibleNats; node += step)
            {
                sum += NearZero.Softplus(term - sum);
            }
        }
        return sum;
    }

    /// <summary>Beta(1, λ − 1) or Exp(rate λ), from a standard exponential draw.</summary>
    private double BondessonMark(double exponential) =>
        IsBeta ? new BondessonBeta(1, concentration).Mark(exponential) : exponential / concentration;

    /// <summary>ν's density in logit θ for the beta, and in log y for the gamma.</summary>
    private double LogDensity(double point) => Math.Log(constant) + (IsBeta
        ? discount * NearZero.Softplus(-point) - Power * NearZero.Softplus(point)
        : -discount * point - Math.Exp(point));

    /// <summary>
    /// An atom u of the process with density ∝ u^(−1−d) on (0, 1), whose tail inverts in closed form. It is mapped to
    /// a rate so that this process dominates ν, and kept with the ratio of the two.
    /// </summary>
    private (double Rate, double Kept) Candidate(double arrival)
    {
        double scaled = arrival / (IsBeta && Power < 1 ? constant / Power : constant);
        double logU = discount == 0 ? -scaled : -NearZero.LogOnePlus(discount * scaled) / discount;
        double u = Math.Min(Math.Exp(logU), JustBelowOne), logRest = NearZero.LogOnePlus(-u);
        if (!IsBeta)
            return (u / (1 - u) / concentration, Math.Exp(-u / (1 - u) - (1 - discount) * logRest));
        if (Power >= 1)
            return (u, Math.Exp((Power - 1) * logRest));
        double rate = -NearZero.ExpMinusOne(logRest / Power);
        return (rate, u == 0 ? 0 : Math.Pow(u / rate, 1 + discount));
    }
}
