using CrmCore.Storage;
using MathNet.Numerics.Distributions;

namespace CrmCore.Factors;

/// <summary>
/// How one column's cells become codes, and back. A real cell's code is its latent value. Any other cell's is the rank
/// of its value among the column's <see cref="Values"/>.
/// </summary>
/// <remarks>
/// In an ordered column, level i is the interval between cuts i − 1 and i. The cuts that are <see cref="Knots"/> are
/// learned, and those between two knots keep the proportions of their <see cref="Scores"/>.
/// </remarks>
internal sealed record ColumnCoding(ColumnType Type)
{
    /// <summary>Past this many scales from the centre, a real cell's code grows only as a logarithm.</summary>
    private const double FarOut = 8;

    private const int MostFreeCuts = 11;
    private const double KnotSpacing = 0.6, WideLevel = 0.4;

    /// <summary>
    /// The levels in order; for a real column its least and greatest value; for a constant one its value.
    /// </summary>
    public double[] Values { get; init; } = [];

    public double Centre { get; init; }

    public double Scale { get; init; } = 1;

    public bool TamesTails { get; init; }

    /// <summary>
    /// The decimal places that a real or positive column is written with, or −1 if there are very many.
    /// </summary>
    public int Decimals { get; init; } = -1;

    /// <summary>The normal score of the share of cells below each cut.</summary>
    public double[] Scores { get; init; } = [];

    /// <summary>Indices of cuts, ascending, from the first to the last.</summary>
    public int[] Knots { get; init; } = [];

    /// <summary>Whether each level has a latent value of its own. With two levels, one difference does.</summary>
    public bool IsCategory => Type == ColumnType.Category && Values.Length > 2;

    public bool IsOrdered => Knots.Length > 0;

    /// <summary>Whether the cells stay as they are when their latent values are multiplied by a constant.</summary>
    public bool IsScaleFree => IsCategory || Knots.Length == 1;

    public bool HasLevels => Type is ColumnType.Binary or ColumnType.Ordinal or ColumnType.Category;

    public int Latents => Type == ColumnType.Ignored ? 0 : IsCategory ? Values.Length : 1;

    public static ColumnCoding For(ColumnType type, ColumnTally tally, bool centred, bool tamesTails)
    {
        if (type == ColumnType.Ignored)
            return new ColumnCoding(type) { Values = tally.Values.Length == 1 ? tally.Values : [] };
        var coding = new ColumnCoding(type) { Values = tally.Values, Decimals = DecimalsOf(tally.Values) };
        if (type == ColumnType.Real)
            return coding.Standardised(tally, centred, tamesTails);
        if (coding.IsCategory)
            return coding;

        var scores = new double[tally.Values.Length - 1];
        for (int cut = 0, below = 0; cut < scores.Length && scores.Length > 1; cut++)
            scores[cut] = Normal.InvCDF(0, 1, (below += tally.Counts[cut]) / (double)tally.Observed);
        return coding with { Scores = scores, Knots = KnotsOf(scores) };
    }

    /// <summary>
    /// A number that an ordered column never had gets the nearest level; any other new value gets no code.
    /// </summary>
    public float Encode(double value, MixedColumn column)
    {
        if (double.IsNaN(value) || Type == ColumnType.Ignored)
            return float.NaN;
        if (Type == ColumnType.Real)
        {
            double code = value / Scale - Centre / Scale, size = Math.Min(Math.Abs(code), 1e300);
            return (float)Math.CopySign(
                TamesTails && size > FarOut ? FarOut + Math.Log(1 + size - FarOut) : size, code);
        }
        int level = Array.BinarySearch(Values, value);
        if (level >= 0)
            return level;
        if (Type is ColumnType.Category or ColumnType.Binary || column.Levels is not null)
            return float.NaN;
        int above = Math.Min(~level, Values.Length - 1);
        return above > 0 && value - Values[above - 1] < Values[above] - value ? above - 1 : above;
    }

    /// <summary>
    /// A real column that was never negative stays so, and a tamed tail ends where the column's does.
    /// </summary>
    public double Decode(float code)
    {
        if (Type != ColumnType.Real)
            return Values[Math.Clamp((int)code, 0, Values.Length - 1)];
        double size = Math.Abs(code), value = Centre + Scale * code;
        if (TamesTails && size > FarOut)
        {
            double untamed = Centre + Scale * Math.CopySign(FarOut + Math.Exp(size - FarOut) - 1, code);
            value = Math.Clamp(untamed, Math.Min(Values[0], value), Math.Max(Values[^1], value));
        }
        return Values[0] >= 0 ? Math.Max(value, Values[0] / 2) : value;
    }

    /// <summary>Rounds to the column's own precision. Adding 0 turns −0 into 0.</summary>
    public double Round(double value) => (Decimals < 0 ? value : Math.Round(value, Decimals)) + 0.0;

    public bool IsFarOut(double value) => TamesTails && Math.Abs(value - Centre) > FarOut * Scale;

    public void Write(StateWriter writer)
    {
        writer.Write(Type);
        writer.WriteArray<double>(Values);
        writer.Write(Centre);
        writer.Write(Scale);
        writer.Write(TamesTails);
        writer.Write(Decimals);
        writer.WriteArray<double>(Scores);
        writer.WriteArray<int>(Knots);
    }

    public static ColumnCoding Read(StateReader reader)
    {
        var coding = new ColumnCoding((ColumnType)reader.ReadInt32(0, (int)ColumnType.Ignored, "column type"))
        {
            Values = reader.ReadArray<double>(),
            Centre = reader.ReadFinite("centre"),
            Scale = reader.ReadFinite("scale", double.Epsilon),
            TamesTails = reader.ReadBoolean(),
            Decimals = reader.ReadInt32(-1, 15, "number of decimals"),
            Scores = reader.ReadArray<double>(),
            Knots = reader.ReadArray<int>(),
        };
        bool hasCuts = coding.Type is not (ColumnType.Real or ColumnType.Ignored) && !coding.IsCategory;
        int cuts = hasCuts ? coding.Values.Length - 1 : 0;
        StateReader.Check(
            coding.Values.Concat(coding.Scores).All(double.IsFinite)
            && (coding.Type == ColumnType.Ignored || coding.Values.Length >= 2)
            && coding.Scores.Length == cuts
            && coding.Knots.Zip(coding.Knots.Skip(1)).All(pair => pair.First < pair.Second)
            && (hasCuts ? coding.Knots is [0, ..] && coding.Knots[^1] == cuts - 1 : coding.Knots is []),
            "coding of a column");
        return coding;
    }

    private static int DecimalsOf(double[] values)
    {
        int decimals = 0;
        foreach (double value in values)
        {
            while (Math.Round(value, decimals) != value)
            {
                if (++decimals > 12)
                    return -1;
            }
        }
        return decimals;
    }

    /// <summary>Knots are about evenly spaced in the scores, and on both sides of any common value.</summary>
    private static int[] KnotsOf(double[] scores)
    {
        List<int> knots = [0];
        for (int cut = 1; cut < scores.Length; cut++)
        {
            if (scores.Length <= MostFreeCuts || cut == scores.Length - 1
                || scores[cut] - scores[knots[^1]] >= KnotSpacing
                || Math.Max(scores[cut + 1] - scores[cut], scores[cut] - scores[cut - 1]) >= WideLevel)
            {
                knots.Add(cut);
            }
        }
        return [.. knots];
    }

    /// <summary>The scale ignores how far out the wildest cells are, so that they cannot flatten the others.</summary>
    private ColumnCoding Standardised(ColumnTally tally, bool centred, bool tamesTails)
    {
        (double least, double most) = (Values[0], Values[^1]);
        int trimmed = Math.Max(tally.Observed / 50, tally.Observed >= 10 ? 1 : 0);
        (double low, double high) = (tally.AtRank(trimmed), tally.AtRank(tally.Observed - 1 - trimmed));
        if (tamesTails && low < high)
        {
            (double middle, double spread) = tally.Moments(low, high, centred);
            (least, most) = (Math.Max(least, middle - FarOut * spread), Math.Min(most, middle + FarOut * spread));
        }
        (double centre, double scale) = tally.Moments(least, most, centred);
        return this with { Values = [Values[0], Values[^1]], Centre = centre, Scale = scale, TamesTails = tamesTails };
    }
}
