using CrmCore.Numerics;
using CrmCore.Storage;
using CrmCore.Summaries;
using CrmCore.Topics;

namespace CrmCore;

/// <summary>
/// A few broad themes over a fit's topics, numbered from 0 with the largest first. They are a summary that is fitted
/// after sampling, not draws from the posterior. It is safe on any number of threads.
/// </summary>
public sealed class ThemeSet
{
    /// <summary>People asked for more themes than this would rather read the topics.</summary>
    private const int MostUnasked = 20;

    private const int MostStarts = 4;

    /// <summary>A fit begins with more themes than are wanted, and a few passes at each temperature.</summary>
    private const int SpareFactor = 3, MostSpare = 30, SparePasses = 2, FinalPasses = 6;

    private readonly double[] logWords, logSizes;
    private readonly float[] memberships;

    private ThemeSet(double[] logWords, double[] logSizes, float[] memberships)
    {
        (this.logWords, this.logSizes, this.memberships) = (logWords, logSizes, memberships);
        var shares = new double[Count];
        for (int cell = 0; cell < memberships.Length; cell++)
            shares[cell % Count] += (double)memberships[cell] * Count / memberships.Length;
        Shares = shares.AsReadOnly();
    }

    /// <summary>The number of themes.</summary>
    public int Count => logSizes.Length;

    /// <summary>Each theme's fraction of the fitted documents.</summary>
    public IReadOnlyList<double> Shares { get; }

    private int Words => logWords.Length / Count;

    /// <summary>A theme's probability for each word.</summary>
    public double[] Theme(int theme)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)theme, (uint)Count, nameof(theme));
        return [.. Enumerable.Range(0, Words).Select(word => Math.Exp(logWords[word * Count + theme]))];
    }

    /// <summary>The ids of the words that do most to set a theme apart from the whole corpus, in order.</summary>
    public int[] TopWords(int theme, int count = 10)
    {
        double[] own = Theme(theme), overall = new double[Words];
        for (int other = 0; other < Count; other++)
            VectorMath.AddScaled(overall, Shares[other], Theme(other));
        return [.. Enumerable.Range(0, Words)
            .OrderByDescending(word => own[word] * (Count == 1 ? 1 : Math.Log(own[word] / overall[word]))).Take(count)];
    }

    /// <summary>A fitted document's probability of belonging to each theme.</summary>
    public double[] Document(int document)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(
            (uint)document, (uint)(memberships.Length / Count), nameof(document));
        double[] row = [.. memberships.AsSpan(document * Count, Count).ToArray().Select(cell => (double)cell)];
        double total = row.Sum();
        return Array.ConvertAll(row, cell => cell / total);
    }

    /// <summary>The same for a new document.</summary>
    /// <exception cref="ArgumentException">An id is outside the vocabulary.</exception>
    public double[] Apply(ReadOnlySpan<int> words)
    {
        TopicInference.CheckIds(words, Words);
        var row = new double[Count];
        ThemeMixture.Classify(words, logWords, logSizes, 1, row);
        return row;
    }

    /// <summary>Starts from the groups of topics in each of a few draws, and keeps the likeliest result.</summary>
    internal static ThemeSet Find(Corpus corpus, IEnumerable<TopicDraw> draws, int? count, int threads)
    {
        (TopicDraw Draw, TopicTree Tree)[] starts = [.. draws.Take(MostStarts).AsParallel().AsOrdered()
            .WithDegreeOfParallelism(Math.Min(threads, MostStarts)).Select(draw => (draw, new TopicTree(draw)))];
        int wanted = count
            ?? starts.Select(start => start.Tree.NaturalGroups(MostUnasked)).Order().ElementAt((starts.Length - 1) / 2);
        int themes = starts.Max(start => start.Tree.Cut(wanted).Max() + 1);
        Require.That(
            (long)(themes + MostSpare) * Math.Max(corpus.Documents, corpus.VocabularySize) <= Array.MaxLength,
            "number of themes", "smaller for a corpus of this size", themes);
        ThemeMixture best = starts.AsParallel().AsOrdered().WithDegreeOfParallelism(Math.Min(threads, MostStarts))
            .Select(start => Fit(corpus, start.Draw, start.Tree, themes))
            .ToArray().MaxBy(mixture => mixture.LogLikelihood)!;

        int[] order = [.. Enumerable.Range(0, themes).OrderByDescending(theme => best.LogSizes[theme])];
        IEnumerable<double> InOrder(double[] cells) =>
            cells.Select((_, cell) => cells[cell - cell % themes + order[cell % themes]]);
        return new ThemeSet(
            [.. InOrder(best.LogWords)], [.. InOrder(best.LogSizes)],
            [.. InOrder(best.Memberships).Select(cell => (float)cell)]);
    }

    internal static ThemeSet Read(StateReader reader, int words, int documents)
    {
        double[] logSizes = reader.ReadArray<double>();
        double[] logWords = reader.ReadArray<double>((long)words * logSizes.Length, "themes");
        float[] memberships = reader.ReadArray<float>((long)documents * logSizes.Length, "themes");
        StateReader.Check(logSizes.Length > 0 && logWords.Concat(logSizes).All(double.IsFinite), "themes");
        return new ThemeSet(logWords, logSizes, memberships);
    }

    internal int Likeliest(Profile frequencies) => Enumerable.Range(0, Count).MaxBy(theme =>
        frequencies.Places.Zip(frequencies.Values, (word, weight) => weight * logWords[word * Count + theme]).Sum());

    internal void Write(StateWriter writer)
    {
        writer.WriteArray<double>(logSizes);
        writer.WriteArray<double>(logWords);
        writer.WriteArray<float>(memberships);
    }

    private static ThemeMixture Fit(Corpus corpus, TopicDraw draw, TopicTree tree, int themes)
    {
        int[] groups = tree.Cut(Math.Min(themes * SpareFactor, themes + MostSpare));
        int spare = Math.Max(groups.Max() + 1, themes);
        double[] start = Memberships(draw, groups, spare);
        if (spare > themes)
            start = new ThemeMixture(corpus, spare, start, SparePasses).MergedTo(themes);
        return new ThemeMixture(corpus, themes, start, FinalPasses);
    }

    /// <summary>Each document's shares of the groups, by its tokens on their topics.</summary>
    private static double[] Memberships(TopicDraw draw, int[] groups, int themes)
    {
        var shares = new double[draw.DocumentCount * themes];
        for (int document = 0; document < draw.DocumentCount; document++)
        {
            Span<double> own = shares.AsSpan(document * themes, themes);
            double total = 0;
            for (SparseRows.Cursor row = draw.DocumentCounts(document); row.Next(out int topic, out int count);)
            {
                if (topic < groups.Length)
                    (own[groups[topic]], total) = (own[groups[topic]] + count, total + count);
            }
            foreach (ref double share in own)
                share = total > 0 ? share / total : 1.0 / themes;
        }
        return shares;
    }
}
