namespace CrmCore.Factors;

/// <summary>
/// How many sweeps a chain gets by default. Costs are nanoseconds guessed from the table's shape alone, never measured,
/// so that the seed still fixes the result.
/// </summary>
internal readonly record struct WorkBudget(FactorDesign Design, int Rows, bool HasMissing)
{
    /// <summary>A table with cheaper sweeps than this can converge outright, and is given the time to.</summary>
    private const double CheapSweep = 4e5, TimeToConverge = 8e9;

    /// <summary>A factor comes or goes more slowly the more rows there are, so those set a tiny table's run.</summary>
    private const double TinySweep = 2e5, SweepsPerRow = 280;

    private const double SearchShare = 0.35, SettlingShare = 0.15, KeptShare = 0.5;

    public WorkBudget(FactorDesign design, CodedTable table)
        : this(design, table.Rows, table.MissingCount > 0)
    {
    }

    /// <summary>The sweeps after warm-up.</summary>
    public double KeptSweeps => SweepCost < TinySweep
        ? Math.Clamp(SweepsPerRow * Rows, 64_000, 96_000)
        : Math.Max(TimeToConverge * Math.Min(Math.Pow(CheapSweep / SweepCost, 2), 1), KeptShare * Total) / SweepCost;

    public int SettlingSweeps => SweepCost < CheapSweep ? 4000 : (int)Math.Max(SettlingShare * Total / SweepCost, 80);

    /// <summary>Real tables have more factors the more rows and columns they have.</summary>
    public double LikelyFactors => Math.Min(
        4 + Math.Pow(Math.Min(Design.Width, 150), 0.75) * Math.Pow(Math.Min(Rows, 5000), 0.2), 4 * Design.Modelled);

    private double Total => 3e9 * Math.Pow(Math.Max(SweepCost / 3e6, 1), 0.6);

    private double SweepCost
    {
        get
        {
            double drawn = Design.Codings.Where(coding => coding.Type != ColumnType.Real).Sum(coding => coding.Latents);
            double perRow = 40 + 5 * drawn + LikelyFactors * (4 + 0.04 * (LikelyFactors + 2 * Design.Width));
            return 15_000 + Rows * perRow * (HasMissing ? 1.2 : 1) + Math.Pow(LikelyFactors, 2) * (70 + Design.Width);
        }
    }

    /// <summary>The sweeps of one of the search's stages, on this many rows.</summary>
    public double StageSweeps(int rows, int stages) =>
        SearchShare * Total / stages / (this with { Rows = rows }).SweepCost;
}
