namespace CrmCore.Factors;

/// <summary>
/// How many sweeps a chain gets by default. Costs are nanoseconds guessed from the table's shape alone, never measured,
/// so that the seed still fixes the result.
/// </summary>
internal readonly record struct WorkBudget(FactorDesign Design, int Rows)
{
    /// <summary>A table with cheaper sweeps than this can converge outright, and is given the time to.</summary>
    private const double CheapSweep = 4e5, TimeToConverge = 7e9;

    private const double SearchShare = 0.35, SettlingShare = 0.15, KeptShare = 0.5;

    /// <summary>The sweeps after warm-up.</summary>
    public double KeptSweeps => (SweepCost < CheapSweep ? TimeToConverge : KeptShare * Total) / SweepCost;

    public int SettlingSweeps => SweepCost < CheapSweep ? 4000 : (int)Math.Max(SettlingShare * Total / SweepCost, 80);

    /// <summary>Real tables have more factors the more rows and columns they have.</summary>
    public double LikelyFactors => 4 + Math.Pow(Math.Min(Design.Width, 150), 0.75) * Math.Pow(Math.Min(Rows, 5000), 0.2);

    private double Total => 3.2e6 * Math.Sqrt(Math.Max(SweepCost, 2e6));

    private double SweepCost
    {
        get
        {
            double drawn = Design.Codings.Where(coding => coding.Type != ColumnType.Real).Sum(coding => coding.Latents);
            double perRow = 40 + 5 * drawn + LikelyFactors * (4 + 0.04 * (LikelyFactors + 2 * Design.Width));
            return 15_000 + Rows * perRow + LikelyFactors * LikelyFactors * (70 + Design.Width);
        }
    }

    /// <summary>The sweeps of one of the search's stages, on this many rows.</summary>
    public double StageSweeps(int rows, int stages) => SearchShare * Total / stages / (this with { Rows = rows }).SweepCost;
}
