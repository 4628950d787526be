using CrmCore.Numerics;
using CrmCore.Priors;
using CrmCore.Sampling;
using static System.FormattableString;

namespace CrmCore.Engine;

/// <summary>Any series with any count law, as the measure sees them.</summary>
internal abstract class SeriesModel(int rows) : AtomModel
{
    private TailTable? tail;

    public int Rows => rows;

    /// <summary>The counts that the atoms' likelihoods are read from.</summary>
    public TraitState State { get; set; } = new(rows, 0, []);

    /// <summary>Stretches the arrivals, which multiplies ν: for a series of mass 1 this is the mass.</summary>
    public double Mass { get; set; } = 1;

    /// <summary>I(Γ) with <see cref="Mass"/> at 1, tabulated on first use.</summary>
    public TailTable Tail => tail ??= Tabulate() is { Converges: true } table
        ? table
        : throw new ArgumentException(
            "Under this series and count law a row uses infinitely many atoms: the rates must fall faster.");

    public abstract int MaxCount { get; }

    public abstract bool IsSameForAllRows { get; }

    /// <summary>The series at mass 1, if it is one of the built-in priors'.</summary>
    public abstract LevySeries? BuiltIn { get; }

    /// <summary>log h(count | rate) for a row; the slot only names the atom in errors.</summary>
    public abstract double LogCount(int row, int slot, int count, double rate);

    public override bool IsActive(int slot) => slot < State.Slots && State[slot].IsActive;

    public override double TailIntegral(double arrival) => Mass * Tail.At(arrival / Mass);

    /// <summary>The probability that some row uses an atom.</summary>
    public double Used(double rate) => -NearZero.ExpMinusOne(LogUnused(rate));

    /// <summary>Refuses a built-in prior and count law that do not fit, or that were never constructed.</summary>
    public static void CheckPair<TSeries, TCounts>(TSeries series, TCounts law)
    {
        if (law is NegativeBinomialCounts negativeBinomial)
            Require.Positive(negativeBinomial.R, "negative binomial's r");
        if (series is ILevyProcess { Series.IsBeta: false } && law is BernoulliCounts or NegativeBinomialCounts)
        {
            throw new ArgumentException(
                $"A gamma prior does not fit {(law is BernoulliCounts ? "Bernoulli" : "negative binomial")} counts, "
                + "which need rates below 1. Use a beta prior, or Poisson counts.");
        }
    }

    protected abstract TailTable Tabulate();
}

/// <inheritdoc/>
internal sealed class SeriesModel<TSeries, TCounts> : SeriesModel
    where TSeries : ISeriesRepresentation
    where TCounts : ICountLaw
{
    private readonly TSeries series;
    private TCounts law;

    public SeriesModel(TSeries series, TCounts law, int rows)
        : base(rows)
    {
        CheckPair(series, law);
        (this.series, this.law, MaxCount, IsSameForAllRows) = (series, law, law.MaxCount, law.IsSameForAllRows);
        Require.AtLeast(MaxCount, 1, "count law's largest count");
    }

    public override int MaxCount { get; }

    public override bool IsSameForAllRows { get; }

    public override double DrawMark(ref RandomSource random)
    {
        const string Callback = "The series' DrawMark", Place = "for a new atom";
        double mark;
        try
        {
            mark = series.DrawMark(ref random);
        }
        catch (Exception error)
        {
            throw Callbacks.Threw(Callback, Place, error);
        }
        return double.IsFinite(mark) ? mark : throw Callbacks.Returned(Callback, Place, mark);
    }

    public override LevySeries? BuiltIn => (series as ILevyProcess)?.Series;

    public override double Rate(double mark, double arrival) => UnstretchedRate(mark, arrival / Mass);

    public override double LogCount(int row, int slot, int count, double rate) =>
        Callbacks.LogCount(ref law, row, slot, count, rate);

    public override double LogLikelihood(int slot, double rate)
    {
        CountColumn column = State[slot];
        double sum = 0;
        if (!IsSameForAllRows)
        {
            for (int row = 0; row < Rows; row++)
                sum += LogCount(row, slot, column.Counts[row], rate);
            return sum;
        }
        foreach ((int count, int rows) in column.Histogram)
            sum += rows * LogCount(0, slot, count, rate);
        return column.UserCount == Rows ? sum : sum + (Rows - column.UserCount) * LogCount(0, slot, 0, rate);
    }

    public override double LogUnused(double rate)
    {
        if (IsSameForAllRows)
            return Rows * LogCount(0, -1, 0, rate);
        double sum = 0;
        for (int row = 0; row < Rows; row++)
            sum += LogCount(row, -1, 0, rate);
        return sum;
    }

    protected override TailTable Tabulate()
    {
        Func<double, double> used = IsSameForAllRows || Rows <= 16 ? Used : InterpolatedUse();
        if (series is ILevyProcess process)
            return new TailTable(arrival => process.Series.MeanOverMarks(arrival / process.Mass, used), 1e-9);

        // Only draws from G are on offer, so its quantiles stand in for it.
        const int Draws = 1 << 18, Quantiles = 1 << 9;
        var random = new RandomSource(0);
        double[] sample = new double[Draws];
        foreach (ref double mark in sample.AsSpan())
            mark = DrawMark(ref random);
        Array.Sort(sample);
        (double Mark, int Weight)[] marks =
            [.. sample.Chunk(Draws / Quantiles).CountBy(stratum => stratum[stratum.Length / 2]).Select(
                each => (each.Key, each.Value))];
        return new TailTable(
            arrival => marks.Sum(each => each.Weight * used(UnstretchedRate(each.Mark, arrival))) / Quantiles,
            marks.Length == 1 ? 1e-9 : 1e-5);
    }

    /// <summary>
    /// When rows differ each value visits all of them, so values are kept on a fine grid of log rates.
    /// </summary>
    private Func<double, double> InterpolatedUse()
    {
        const int PerOctave = 256, LowestOctave = -60;
        Dictionary<int, double> known = [];
        double PerRate(int node)
        {
            double rate = Math.BitDecrement(double.Exp2((double)node / PerOctave));
            return known.TryGetValue(node, out double value) ? value : known[node] = Used(rate) / rate;
        }
        return rate =>
        {
            double position = Math.Max(Math.Log2(rate), LowestOctave) * PerOctave;
            int above = (int)Math.Ceiling(position);
            return rate * double.Lerp(PerRate(above), PerRate(above - 1), above - position);
        };
    }

    private double UnstretchedRate(double mark, double arrival)
    {
        const string Callback = "The series' Rate";
        static string Place(double mark, double arrival) =>
            Invariant($"for the atom with mark {mark:G6} and arrival {arrival:G6}");
        double rate;
        try
        {
            rate = series.Rate(mark, arrival);
        }
        catch (Exception error)
        {
            throw Callbacks.Threw(Callback, Place(mark, arrival), error);
        }
        return rate is >= 0 and < double.PositiveInfinity
            ? rate
            : throw Callbacks.Returned(Callback, Place(mark, arrival), rate);
    }
}
