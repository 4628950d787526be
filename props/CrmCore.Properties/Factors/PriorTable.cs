using CrmCore.Factors;
using CrmCore.Sampling;

namespace CrmCore.Properties.Factors;

/// <summary>A state and its table, drawn together from the model by plain scalar code.</summary>
internal sealed unsafe class PriorTable
{
    private const int Lanes = RowTile.Lanes;

    private static readonly ChainContext Context = ChainContext.Single(new ChainOptions { Seed = 1, Threads = 1 });

    public PriorTable(FactorDesign design, int rows, ref RandomSource random)
    {
        var blank = new MixedTable(design.Codings.Select(_ => MixedColumn.FromNumbers("", new double[rows])));
        State = new FactorState(design, new CodedTable(blank, design.Codings), Context);
        Sweep = new FactorSweep(State, Context.Options);
        State.Adopt(DrawParameters(design, ref random));
        for (int latent = 0; latent < design.Width && design.Settings.Offset; latent++)
            State.Loadings(FactorState.Offset)[latent] = Math.Sqrt(FactorDesign.OffsetVariance) * random.NextNormal();
        DrawFactors(rows, ref random);
        for (int row = 0; row < rows; row++)
            DrawCells(row, ref random);
        Sweep.Pass.Sums.Recount();
    }

    public FactorState State { get; }

    public FactorSweep Sweep { get; }

    public int[] Active => State.ActiveFactors().ToArray();

    /// <summary>Codings as real columns get them, but fixed, where a fit's would follow the cells.</summary>
    public static ColumnCoding Coding(ColumnType type)
    {
        int[] counts = type switch
        {
            ColumnType.Binary => [1, 1],
            ColumnType.Category => [1, 1, 1],
            ColumnType.Ordinal => [2, 3, 5, 3, 1],
            ColumnType.Count => [.. Enumerable.Range(0, 16).Select(value => 1 + 20 / (1 + value))],
            ColumnType.Positive => [60, .. Enumerable.Repeat(1, 140)],
            _ => [],
        };
        double[] cells = [.. counts.SelectMany((count, value) => Enumerable.Repeat((double)value, count))];
        return type == ColumnType.Real
            ? new ColumnCoding(type) { Values = [-1, 1], Scale = 1.5 }
            : ColumnCoding.For(type, new ColumnTally(MixedColumn.FromNumbers("", cells)), true, false);
    }

    public double Latent(int row, int latent) => Tile(row).Latents(latent)[row % Lanes];

    public double Score(int row, int factor) => Tile(row).Scores(factor)[row % Lanes];

    public double Mean(int row, int latent)
    {
        double mean = 0;
        foreach (int factor in State.ActiveFactors().ToArray().Append(FactorState.Offset))
            mean += Score(row, factor) * State.Loadings(factor)[latent];
        return mean;
    }

    public float Code(int row, int column) => State.Table.Codes(row / Lanes, column)[row % Lanes];

    /// <summary>The code that a row's latent values stand for.</summary>
    public float Implied(int row, int column)
    {
        (ColumnCoding coding, int first) = (State.Design.Codings[column], State.Design.FirstLatents[column]);
        return coding.IsCategory ? Enumerable.Range(0, coding.Latents).MaxBy(level => Latent(row, first + level))
            : coding.IsOrdered ? State.Cuts.Bounds(column)[1..].ToArray().Count(cut => cut < Latent(row, first))
            : (float)Latent(row, first);
    }

    private static FactorParameters DrawParameters(FactorDesign design, ref RandomSource random)
    {
        var drawn = FactorParameters.Initial(design);
        drawn.Mass = design.Settings.Mass ?? FactorDesign.MassPrior.DrawPosterior(0, 0, ref random);
        if (design.Settings.LoadingSd is null)
            drawn.LoadingVariance = 1 / FactorDesign.LoadingPrecisionPrior.DrawPosterior(0, 0, ref random);
        foreach (int latent in design.LearnedNoises)
        {
            double precision = double.PositiveInfinity;
            while (precision > FactorDesign.MostPrecision)
                precision = FactorDesign.NoisePrecisionPrior.DrawPosterior(0, 0, ref random);
            drawn.NoiseVariances.AsSpan(latent, design.CodingOf(latent).Latents).Fill(1 / precision);
        }
        foreach ((ColumnCoding coding, double[] knots) in design.Codings.Zip(drawn.Knots))
        {
            if (knots.Length > 2)
                DrawKnots(coding, knots, ref random);
        }
        return drawn;
    }

    /// <summary>By rejection: independent about their scores, but in order.</summary>
    private static void DrawKnots(ColumnCoding coding, double[] knots, ref RandomSource random)
    {
        (int first, int second) = KnotStep.Anchors(coding);
        for (int knot = 0; knot < knots.Length; knot++)
        {
            double shift = knot == first || knot == second ? 0 : FactorDesign.KnotSd * random.NextNormal();
            knots[knot] = coding.Scores[coding.Knots[knot]] + shift;
            if (knot > 0 && knots[knot] <= knots[knot - 1])
                knot = -1;
        }
    }

    private RowTile Tile(int row) => State.Blocks.TileOf(row)!;

    /// <summary>The Indian buffet process, with a weight for each dish that is taken.</summary>
    private void DrawFactors(int rows, ref RandomSource random)
    {
        double concentration = State.Design.Settings.Concentration;
        for (int row = 0; row < rows; row++)
        {
            int known = State.Factors;
            for (int left = random.NextPoisson(State.Parameters.Mass * concentration / (concentration + row));
                left > 0; left--)
            {
                int factor = State.AddFactor();
                for (int latent = 0; latent < State.Width; latent++)
                {
                    State.Loadings(factor)[latent] =
                        Math.Sqrt(State.PriorVariance(factor, latent)) * random.NextNormal();
                }
            }
            for (int factor = 1; factor < State.Factors; factor++)
            {
                if (factor < known && !random.NextBernoulli(State.Uses[factor] / (concentration + row)))
                    continue;
                State.Uses[factor]++;
                Tile(row).SetScore(factor, row % Lanes, (float)random.NextNormal());
            }
        }
    }

    /// <summary>Every second row of four lacks the even columns and every third the odd ones, in one tile.</summary>
    private void DrawCells(int row, ref RandomSource random)
    {
        for (int latent = 0; latent < State.Width; latent++)
        {
            double noise = Math.Sqrt(State.Parameters.NoiseVariances[latent]) * random.NextNormal();
            Tile(row).Latents(latent)[row % Lanes] = (float)(Mean(row, latent) + noise);
        }
        for (int column = 0; column < State.Design.Codings.Count; column++)
            State.Table.Set(row, column, row < Lanes && row % 4 == 1 + column % 2 ? float.NaN : Implied(row, column));
    }
}
