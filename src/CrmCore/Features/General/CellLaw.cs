using static System.FormattableString;

namespace CrmCore.Features;

/// <summary>Work that is compiled for one family of cells, so that its loops call the family directly.</summary>
internal interface ICellWork<out TResult>
{
    TResult Run<TFamily>()
        where TFamily : struct, ICellFamily;
}

/// <summary>An <see cref="ICellFamily"/> as an object, for code outside the kernels.</summary>
internal abstract class CellLaw
{
    private static readonly CellLaw[] All =
        [new For<GaussianCells>(), new For<LogisticCells>(), new For<PoissonCells>()];

    public abstract TableLikelihood Kind { get; }

    /// <inheritdoc cref="ICellFamily.SimulatedFeatureSd"/>
    public abstract double SimulatedFeatureSd { get; }

    public static CellLaw Of(TableLikelihood kind) => Array.Find(All, law => law.Kind == kind)
        ?? throw new ArgumentException($"The likelihood {kind} has no family of cells.");

    /// <inheritdoc cref="ICellFamily.Mean"/>
    public abstract double Mean(double sum);

    /// <inheritdoc cref="ICellFamily.TypicalSum"/>
    public abstract double TypicalSum(double total, int cells);

    public abstract double Draw(double sum, double noiseSd, ref RandomSource random);

    /// <inheritdoc cref="ICellFamily.LogConstant"/>
    public abstract double LogConstant(ReadOnlySpan<double> cells, long observed, double unit);

    /// <summary>Refuses a row of the wrong kind. Its number counts from 1, and is null for a row on its own.</summary>
    public abstract void Check(ReadOnlySpan<double> row, IReadOnlyList<string>? names, int? number);

    public abstract TResult Run<TResult>(ICellWork<TResult> work);

    private sealed class For<TFamily> : CellLaw
        where TFamily : struct, ICellFamily
    {
        public override TableLikelihood Kind => TFamily.Kind;

        public override double SimulatedFeatureSd => TFamily.SimulatedFeatureSd;

        public override double Mean(double sum) => TFamily.Mean(sum);

        public override double TypicalSum(double total, int cells) => TFamily.TypicalSum(total, cells);

        public override double Draw(double sum, double noiseSd, ref RandomSource random) =>
            TFamily.Draw(TFamily.Mean(sum), noiseSd, ref random);

        public override double LogConstant(ReadOnlySpan<double> cells, long observed, double unit) =>
            TFamily.LogConstant(cells, observed, unit);

        public override void Check(ReadOnlySpan<double> row, IReadOnlyList<string>? names, int? number)
        {
            for (int column = 0; column < row.Length; column++)
            {
                if (double.IsNaN(row[column]) || TFamily.Objection(row[column]) is not { } objection)
                    continue;
                string place =
                    $"{(number is null ? "The row" : $"Row {number}")}, {Table.DescribeColumn(column, names)}";
                throw new ArgumentException(Invariant($"{place} is {row[column]}, but {objection}."));
            }
        }

        public override TResult Run<TResult>(ICellWork<TResult> work) => work.Run<TFamily>();
    }
}
