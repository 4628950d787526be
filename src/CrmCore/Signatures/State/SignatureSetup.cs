using System.IO.Hashing;
using System.Runtime.InteropServices;
using CrmCore.Priors;
using CrmCore.Runs;
using CrmCore.Storage;
using MathNet.Numerics;

namespace CrmCore.Signatures;

/// <summary>A signature model as it applies to one matrix, with what its results must remember of it.</summary>
/// <param name="Settings">The model.</param>
/// <param name="KnownNames">The fixed signatures' names.</param>
/// <param name="Known">Those signatures, in the matrix's order of columns and summing to 1.</param>
/// <param name="Rows">N.</param>
/// <param name="Columns">W.</param>
/// <param name="ColumnNames">The matrix's, if it has any.</param>
internal sealed record SignatureSetup(
    ISignatureSettings Settings, IReadOnlyList<string> KnownNames, double[][] Known, int Rows, int Columns,
    IReadOnlyList<string>? ColumnNames)
    : IRunModel
{
    public const string KindName = "signatures";

    /// <summary>The range of a learned δ. Below it the counts are Poisson for all purposes.</summary>
    public const double LeastDispersion = 1e-8, MostDispersion = 100;

    /// <summary>The range of a learned β. Below it, entries of a trait would underflow.</summary>
    public const double LeastWordPrior = 0.05, MostWordPrior = 100;

    /// <summary>A known signature's rate is Beta(this, 1): most of a catalogue is absent from any one cohort.</summary>
    public const double KnownRateShape = 0.1;

    /// <summary>The prior expects a row's total to be shared among about this many signatures.</summary>
    private const double SignaturesInRow = 3;

    public static GammaPrior MassPrior => new(1, 1);

    public static GammaPrior WordPriorPrior => new(1, 1);

    public static GammaPrior DispersionPrior => new(0.5, 1);

    public string Kind => KindName;

    public string AtomsName => KindName;

    public string SharedOut => "the counts";

    /// <summary>Doubts about the counts, and how the catalogue was made to fit them.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    public bool LearnsMass => Settings.Mass is null && !Settings.OnlyKnown;

    public bool LearnsWordPrior => Settings.WordPrior is null && !Settings.OnlyKnown;

    public IReadOnlyList<string> Variables =>
    [
        .. DrawColumns.Leading,
        .. LearnsMass ? ["mass"] : Array.Empty<string>(),
        .. LearnsWordPrior ? ["word_prior"] : Array.Empty<string>(),
        .. Settings.Dispersion is null ? ["dispersion"] : Array.Empty<string>(),
    ];

    /// <summary>Exposures' intervals come from these, so there are as many as fit in about 2 MB a signature.</summary>
    public int SpacedDraws => (int)Math.Clamp(500_000 / ((long)Rows + Columns), 10, 100);

    /// <summary>A hash of the counts and their places.</summary>
    public static long Fingerprint(CountMatrix counts) =>
        new[] { counts.Starts, counts.ColumnIds, counts.Counts }.Aggregate(
            (long)counts.Columns,
            (seed, values) => (long)XxHash3.HashToUInt64(MemoryMarshal.AsBytes(values.AsSpan()), seed));

    /// <summary>The log prior probability of a known signature's presences, with its rate integrated out.</summary>
    public static double LogKnownWeight(int uses, int rows) =>
        Math.Log(KnownRateShape) + SpecialFunctions.BetaLn(KnownRateShape + uses, 1 + rows - uses);

    /// <summary>m_n.</summary>
    public double WeightMean(double rowTotal) => Settings.WeightMean ?? Math.Max(rowTotal, 1) / SignaturesInRow;

    public ISnapshot ReadSnapshot(StateReader reader) => SignatureSnapshot.Read(reader, this);

    public void Write(StateWriter writer)
    {
        Settings.Write(writer);
        writer.Write(Rows);
        writer.Write(Columns);
        writer.WriteTexts(ColumnNames);
        writer.WriteTexts(KnownNames);
        foreach (double[] profile in Known)
            writer.WriteArray<double>(profile);
        writer.WriteTexts(Warnings);
    }

    /// <summary>Reads what follows the model's settings.</summary>
    public static SignatureSetup Read(StateReader reader, ISignatureSettings settings)
    {
        int rows = reader.ReadInt32(1, int.MaxValue, "number of rows");
        int columns = reader.ReadInt32(1, int.MaxValue, "number of columns");
        string[]? columnNames = reader.ReadTexts();
        StateReader.Check(columnNames is null || columnNames.Length == columns, "list of column names");
        string[] names = reader.ReadTexts() ?? [];
        double[][] known = [.. names.Select(_ => reader.ReadArray<double>(columns, "catalogue"))];
        StateReader.Check(known.All(profile => profile.All(entry => entry is >= 0 and <= 1)), "catalogue");
        return new SignatureSetup(
            settings, names, known, rows, columns, columnNames)
        { Warnings = reader.ReadTexts() ?? [] };
    }
}
